//! Dead code elimination.

use crate::ir::Function;
use crate::pass::{Changed, Context};

pub(crate) fn run(f: &mut Function, _: &mut Context) -> Changed {
    Changed::instructions_if(f.remove_dead_code())
}
