//! The way into SSA: slots become values.

mod construct;
mod placement;

pub(crate) use construct::promote_slots;
pub use placement::{PhiPlacer, Placement};
