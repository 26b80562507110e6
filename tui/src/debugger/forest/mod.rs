//! How much of a shared packed parse forest (SPPF) is unfolded, and which readings it shows.

pub mod folds;
pub mod outline;
pub mod reading;
pub mod whole_tree;
