//! The content of each pane and overlay, as a [`Sheet`](sheet::Sheet) of rows.

mod answers;
mod canvas;
mod chart;
mod compare;
mod conflicts;
mod contents;
mod forest;
mod grammar;
mod graph;
mod input;
mod items;
mod log;
mod menus;
mod predictive;
pub mod scene;
mod shared;
pub mod sheet;
mod sketch;
mod stack;
mod table;
mod triangle;

pub use input::{offset_under, rows as input_rows, token_selection};
pub use log::badge;
