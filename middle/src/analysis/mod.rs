//! Facts about a function, computed on demand and never updated.
//!
//! The analyses of control flow work on any [`Graph`], so the back end shares them.

mod alias;
mod bounds;
mod dominators;
mod frequency;
mod graph;
mod loops;
mod memory_ssa;
mod relation;
mod uses;

pub use alias::{Aliases, Location};
pub(crate) use bounds::Bounds;
pub use dominators::Dominators;
pub use frequency::Frequencies;
pub use graph::{Graph, reverse_post_order};
pub use loops::{Loop, LoopData, Loops};
pub(crate) use memory_ssa::{MemorySsa, Version};
pub(crate) use relation::{Relation, Span};
pub use uses::Uses;
pub(crate) use uses::use_counts;
