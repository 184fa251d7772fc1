//! Facts about a function, computed on demand and never updated.
//!
//! The analyses of control flow work on any [`Graph`], so the back end shares them.

mod affine;
mod alias;
mod bounds;
mod census;
mod dependence;
mod dominators;
mod frequency;
mod induction;
mod linear;
mod location;
mod loops;
mod memory_ssa;
mod relation;
mod shaped;
mod stream;
mod uses;

pub use crate::ir::graph::{Graph, reverse_post_order};
pub(crate) use affine::{Address, Affine, Atom};
pub use alias::Aliases;
pub(crate) use bounds::Bounds;
pub(crate) use census::{Census, Usage, Use, references, usage};
pub use dependence::{Dependences, Distances, Reference};
pub use dominators::Dominators;
pub use frequency::Frequencies;
pub(crate) use induction::{Counted, Induction};
pub(crate) use linear::Linear;
pub use location::Location;
pub use loops::{Loop, LoopData, Loops};
pub(crate) use memory_ssa::{MemorySsa, Version};
pub(crate) use relation::{Relation, Span};
pub(crate) use shaped::Shaped;
pub(crate) use stream::Stream;
pub use uses::Uses;
pub(crate) use uses::use_counts;
