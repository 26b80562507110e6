//! The content of each pane and overlay, as a [`Sheet`](sheet::Sheet) of rows.

mod chart;
mod compare;
mod conflicts;
mod contents;
mod forest;
mod grammar;
mod input;
mod items;
mod lanes;
mod log;
mod menus;
mod predictive;
pub mod scene;
pub mod sheet;
mod stack;
mod table;
mod triangle;

pub use input::{offset_under, rows as input_rows, token_selection};
pub use log::badge;
