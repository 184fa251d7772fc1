//! Instrumentation: all code that is added to watch a program, as each function's attributes ask.
//!
//! It enters the pipeline at three places.
//!
//! 1. [`before_optimizing`] sees functions as they were written, which counters and entry hooks need. [`Coverage`]
//!    comes just before it, from the driver, since it also writes a file.
//! 2. [`after_inlining`] sees the accesses to memory that are left once variables are in registers.
//! 3. [`checks`] are pruned along the way and become branches last, and then [`after_optimizing`] gives the
//!    variables that are left their redzones.
//!
//! The checks for undefined behaviour need C's types, so the front end emits those. It also calls [`expose_traps`],
//! since only it knows the cleanups.

mod address;
pub(crate) mod checks;
mod gcov;
mod hooks;
mod record;
mod runtime;
mod shadow;
mod thread;
mod traps;

pub use gcov::Coverage;
pub use record::Record;
pub use traps::{Landing, expose_traps};

use crate::ir::{Function, Module, Sanitizers};
use crate::pass::ModuleContext;

fn sanitizes(f: &Function, kinds: Sanitizers) -> bool {
    f.attributes.instrumentation.sanitizers.intersects(kinds)
}

pub(crate) fn before_optimizing(module: &mut Module, context: &mut ModuleContext) {
    crate::profile::run(module, context);
    hooks::announce_calls(module);
}

pub(crate) fn after_inlining(module: &mut Module, context: &mut ModuleContext) {
    let watches_memory = |f: &Function| sanitizes(f, Sanitizers::ADDRESS | Sanitizers::THREAD);
    if module.functions.iter().any(watches_memory) {
        let clean_up = context.clean_up;
        context.each_function(module, |runner| {
            if watches_memory(runner.f) {
                runner.follow(clean_up(runner.level()));
            }
        });
        address::probe_accesses(module, context);
        thread::watch_accesses(module);
    }
    if hooks::trace_for_fuzzer(module) {
        context.forget_census();
    }
}

pub(crate) fn after_optimizing(module: &mut Module, context: &mut ModuleContext) {
    address::add_redzones(module, context);
    hooks::call_mcount(module);
}
