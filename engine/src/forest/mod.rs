//! The shared forest that every parser writes, and the questions that it answers.
//!
//! Nothing here recurses on the depth of the input.

mod arena;
mod by_default;
mod choices;
mod count;
mod derivations;
mod filter;
mod first;
mod fold;
mod handle;
mod listing;
mod node;
mod pages;
mod repairs;
mod sexp;
mod shape;
mod shaped;
mod smallest;
mod sppf;
mod stretches;
mod tree;
mod unfinished;
mod usage;
mod values;
mod walk;
mod window;
mod work;

pub(crate) use arena::{Arena, Extent, Label, NodeRef, Pair, Preference, Record, Recorded, Stored};
pub use count::Count;
pub use derivations::Preferred;
pub(crate) use first::ToolRun;
pub(crate) use first::top_down;
pub use handle::{Buffers, Forest};
pub use node::{Node, Reading};
pub(crate) use pages::{expect_large, reserve_large};
pub(crate) use repairs::Repaired;
pub(crate) use sexp::write_name;
pub(crate) use sppf::Placed;
pub(crate) use stretches::Stretch;
pub use tree::{Cursor, Tree};
pub(crate) use values::Held;
pub use values::{Branch, Child, Children, Leaf};
pub use walk::Visit;
pub(crate) use work::Work;
pub use work::{Engine, ForkCost, Stats};
