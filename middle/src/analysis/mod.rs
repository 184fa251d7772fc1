//! Facts about a function, computed on demand and never updated.
//!
//! The analyses of control flow work on any [`Graph`], so the back end shares them.

mod dominators;
mod frequency;
mod graph;
mod loops;
mod uses;

pub use dominators::Dominators;
pub use frequency::Frequencies;
pub use graph::{Graph, reverse_post_order};
pub use loops::{Loop, LoopData, Loops};
pub use uses::{Uses, use_counts};
