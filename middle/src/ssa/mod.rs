//! The way into SSA: slots become values.

mod construct;
mod placement;
pub(crate) mod sroa;

use construct::promote_slots;
pub use placement::{PhiPlacer, Placement};

use crate::ir::Function;
use crate::pipeline::{Changed, Context};

pub(crate) fn run(f: &mut Function, context: &mut Context) -> Changed {
    Changed::instructions_if(promote_slots(f, context))
}
