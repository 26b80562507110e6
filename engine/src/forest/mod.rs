//! The shared forest that every parser writes, and the questions that it answers.
//!
//! Nothing here recurses on the depth of the input.

mod arena;
mod choices;
mod count;
mod first;
mod fold;
mod handle;
mod listing;
mod node;
mod odometer;
mod pages;
mod preferred;
mod shape;
mod smallest;
mod sppf;
mod stretches;
mod subforest;
mod tree;
mod window;
mod work;

pub(crate) use arena::{Arena, Extent, Label, NodeRef, Pair, Preference, Record, Recorded, Stored};
pub use count::Count;
pub use handle::Forest;
pub use node::{Node, Reading};
pub(crate) use pages::{expect_large, reserve_large};
pub use preferred::Preferred;
pub(crate) use sppf::{Placed, index_log, is_operand};
pub(crate) use stretches::Stretch;
pub(crate) use tree::write_name;
pub use tree::{Tree, Visit};
pub(crate) use work::Work;
pub use work::{Engine, ForkCost, Stats};
