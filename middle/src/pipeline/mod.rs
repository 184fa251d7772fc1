//! The optimiser as a whole: which passes run on which functions, and in what order.
//!
//! 1. Every function gets the cheap `early` passes, which show its true size and its true calls.
//! 2. Calls are inlined, bottom-up. A function that will be weighed or copied again is cleaned up again.
//! 3. What is now known across functions goes into their bodies.
//! 4. The functions that are left get the costly passes, once.
//!
//! Only the first stage comes [before a link](before_link), so modules that are [merged](crate::link) there lose
//! nothing by having been compiled apart.
//!
//! Definitions that nothing reaches are dropped between the stages. Within a stage functions are worked
//! on in parallel, and none reads another that is being changed, so the thread count changes nothing.

mod passes;

pub use crate::compat::optimize;
pub use crate::ir::Level;
use crate::ir::{Function, Module, Stage};
use crate::pass::{Changed, ModuleContext, When, current_name};
pub use crate::pass::{Inspection, Options, Tuning};
use crate::stats;

/// Takes a module from whatever stage it has reached to the back end, on the current rayon pool. Messages go to
/// the options' [`Sink`](crate::diagnostics::Sink).
pub fn run(module: &mut Module, options: &Options) {
    let mut context = ModuleContext::new(options, passes::early);
    match module.stage {
        Stage::Optimized(level) if level == options.tuning.level && options.profiling.is_none() => return,
        Stage::Linkable => {}
        Stage::Lowered | Stage::Optimized(_) => start(module, &mut context),
    }
    finish(module, &mut context);
}

/// Runs the passes that gain nothing from other modules, and writes the options into each function, so that it is
/// finished as it was begun whatever it is merged with.
pub fn before_link(module: &mut Module, options: &Options) {
    for attributes in module.functions.iter_mut().map(|f| &mut f.attributes) {
        attributes.level.get_or_insert(options.tuning.level);
        attributes.switches = attributes.switches.or(options.tuning.switches);
    }
    start(module, &mut ModuleContext::new(options, passes::early));
}

fn start(module: &mut Module, context: &mut ModuleContext) {
    passes::first().for_each(|pass| context.run(module, pass));
    context.each_function(module, |runner| {
        runner.run("input", |_, _| Changed::Graph);
        runner.follow(passes::early(runner.level()));
        runner.compact();
    });
    module.stage = Stage::Linkable;
}

fn finish(module: &mut Module, context: &mut ModuleContext) {
    let (level, sink) = (context.options.tuning.level, &context.options.inspection.diagnostics);
    passes::across_functions(level).for_each(|pass| context.run(module, pass));
    if sink.has_errors() {
        return;
    }
    context.each_function(module, |runner| {
        runner.follow(passes::main(runner.level()));
        runner.follow(passes::late(runner.level()));
        runner.follow(passes::LAST);
        if stats::is_recording() {
            let f = &*runner.f;
            stats::count("phis", f.blocks.keys().flat_map(|block| f.phis(block)).count() as u32);
        }
        if runner.level() != Level::O0 {
            runner.compact();
        }
    });
    passes::closing().for_each(|pass| context.run(module, pass));
    module.forget_knowledge();
    if level != Level::O0 {
        context.census(module);
        // What a profile saw run most goes first, and what it never saw run goes last.
        module.functions.sort_by(|f, g| g.heat.unwrap_or(1.0).total_cmp(&f.heat.unwrap_or(1.0)));
    }
    module.stage = Stage::Optimized(level);
}

/// The names that `-fdump-after` takes for the optimiser. All but the first are those of `-fdisable-pass`.
pub fn pass_names() -> impl Iterator<Item = &'static str> {
    let optional = passes::all().filter(|pass| pass.when != When::Always);
    ["input"].into_iter().chain(optional.map(|pass| pass.name))
}

/// Runs just these passes, one after the other, on a module whose functions are tidy.
pub fn run_passes(module: &mut Module, names: &[&str], options: &Options) -> Result<(), String> {
    for &name in names {
        let Some(pass) = passes::all().find(|pass| pass.name == current_name(name)) else {
            let names: Vec<&str> = pass_names().skip(1).collect();
            return Err(format!("there is no pass `{name}`; there are {}", names.join(", ")));
        };
        ModuleContext::new(options, passes::early).run(module, pass);
        module.stage = Stage::Lowered;
    }
    module.forget_knowledge();
    module.functions.iter_mut().for_each(Function::compact);
    Ok(())
}
