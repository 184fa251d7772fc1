//! The way into SSA: slots become values.

mod construct;
mod placement;
pub(crate) mod sroa;

pub use crate::pass::{PhiPlacer, Placement};
use construct::promote_slots;

use crate::ir::Function;
use crate::pass::{Changed, Context};

pub(crate) fn run(f: &mut Function, context: &mut Context) -> Changed {
    Changed::instructions_if(promote_slots(f, context))
}
