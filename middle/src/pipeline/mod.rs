//! The optimiser as a whole: which passes run on which functions, and in what order.
//!
//! 1. Every function gets the cheap `early` passes, which show its true size and its true calls.
//! 2. Calls are inlined, bottom-up. A function that will be weighed or copied again is cleaned up again.
//! 3. What is now known across functions goes into their bodies.
//! 4. The functions that are left get the costly passes, once.
//!
//! Definitions that nothing reaches are dropped between the stages. Within a stage functions are worked
//! on in parallel, and none reads another that is being changed, so the thread count changes nothing.

mod context;
mod options;
mod passes;
mod runner;

use std::cmp::Reverse;

use rayon::prelude::*;

pub use crate::compat::optimize;
pub use context::Tuning;
pub(crate) use context::{Changed, Context, Surroundings};
pub use options::{Inspection, Options};
use runner::Runner;

use crate::ipo::{self, Census, inline::Plan};
pub use crate::ir::Level;
use crate::ir::{Definition, Function, FunctionFlags, Linkage, Module};
use crate::{profile, stats};

/// Takes a module from the front end to the back end, on the current rayon pool. Messages go to the
/// options' [`Sink`](crate::diagnostics::Sink).
pub fn run(module: &mut Module, options: &Options) {
    let level = options.tuning.level;
    if let Some(profiling) = &options.profiling {
        profile::apply(module, profiling, &options.inspection.diagnostics);
    }
    each_function(module, options, |runner| {
        runner.run("input", |_, _| Changed::Graph);
        runner.follow(passes::early(runner.level()));
        runner.compact();
    });
    inline(module, options);
    ipo::resolve_object_sizes(module);
    if level != Level::O0 {
        let census = take_census(module, options);
        across_functions(module, options, "statics", |module| ipo::freeze_unwritten_statics(module, &census));
        across_functions(module, options, "arguments", |module| ipo::prune_parameters(module, &census));
        across_functions(module, options, "attributes", |module| ipo::infer_call_flags(module, &census));
        across_functions(module, options, "tables", ipo::tabulate_switches);
    }
    drop_inline_only_bodies(module);
    each_function(module, options, |runner| {
        runner.follow(passes::main(runner.level()));
        runner.follow(passes::late(runner.level()));
        runner.check(ipo::check_calls);
        if stats::is_recording() {
            let f = &*runner.f;
            stats::count("phis", f.blocks.keys().flat_map(|block| f.phis(block)).count() as u32);
        }
        if runner.level() != Level::O0 {
            runner.compact();
        }
    });
    if level != Level::O0 {
        take_census(module, options);
        // What a profile never saw run goes last, out of the way of the caches.
        module.functions.sort_by_key(|f| f.heat == Some(0.0));
    }
}

/// The names that `-fdump-after` and `-fdisable-pass` take for the optimiser.
pub fn pass_names() -> impl Iterator<Item = &'static str> {
    let across_functions = ["inline", "statics", "arguments", "attributes", "tables"];
    ["input"].into_iter().chain(passes::ALL.iter().map(|pass| pass.name)).chain(across_functions)
}

/// Runs just these passes, one after the other, on a module whose functions are tidy.
pub fn run_passes(module: &mut Module, names: &[&str], options: &Options) -> Result<(), String> {
    for &name in names {
        let across: fn(&mut Module, &Census) = match name {
            "statics" => ipo::freeze_unwritten_statics,
            "arguments" => ipo::prune_parameters,
            "attributes" => ipo::infer_call_flags,
            "tables" => |module, _| ipo::tabulate_switches(module),
            "inline" => {
                inline(module, options);
                continue;
            }
            _ => {
                let Some(pass) = passes::ALL.iter().find(|pass| pass.name == name) else {
                    let names: Vec<&str> = pass_names().skip(1).collect();
                    return Err(format!("there is no pass `{name}`; there are {}", names.join(", ")));
                };
                each_function(module, options, |runner| _ = runner.run(pass.name, pass.run));
                continue;
            }
        };
        let census = take_census(module, options);
        across(module, &census);
    }
    module.functions.iter_mut().for_each(Function::compact);
    Ok(())
}

/// The calls that are left go to the definitions in other files.
fn drop_inline_only_bodies(module: &mut Module) {
    module.functions.retain(|f| module.symbols[f.symbol].linkage != Linkage::InlineOnly);
    for data in module.symbols.values_mut().filter(|data| data.linkage == Linkage::InlineOnly) {
        (data.linkage, data.definition) = (Linkage::External, Definition::Undefined);
    }
}

fn take_census(module: &mut Module, options: &Options) -> Census {
    let keeps_unused = options.tuning.level == Level::O0;
    stats::in_phase(options.inspection.stats.as_deref(), "census", || Census::take(module, keeps_unused))
}

fn across_functions(
    module: &mut Module,
    options: &Options,
    name: &'static str,
    pass: impl FnOnce(&mut Module),
) {
    let inspection = &options.inspection;
    if inspection.runs(name) {
        stats::in_phase(inspection.stats.as_deref(), name, || {
            pass(module);
            module.functions.iter().for_each(|f| inspection.after(name, f, &module.symbols));
        });
    }
}

fn each_function(module: &mut Module, options: &Options, work: impl Fn(&mut Runner) + Sync) {
    let mut functions = std::mem::take(&mut module.functions);
    let jobs = functions.iter_mut().map(|f| ((), f)).collect();
    in_parallel(module, options, jobs, |(), runner| work(runner));
    module.functions = functions;
}

/// The largest functions start first, so that no thread is left alone with one at the end.
fn in_parallel<T: Send>(
    module: &Module,
    options: &Options,
    mut jobs: Vec<(T, &mut Function)>,
    work: impl Fn(T, &mut Runner) + Sync,
) {
    let (Module { symbols, positions, target, .. }, Options { tuning, inspection, .. }) = (module, options);
    let sink = &inspection.diagnostics;
    let surroundings = Surroundings { symbols, positions, machine: target.machine(), tuning, sink };
    let run = |(job, f)| runner::work_on(f, surroundings, inspection, |runner| work(job, runner));
    // Dumps come out in the module's order.
    if jobs.len() < 2 || !inspection.dump_after.is_empty() {
        return jobs.into_iter().for_each(run);
    }
    jobs.sort_by_key(|(_, f)| Reverse(f.insts.len()));
    jobs.into_iter().par_bridge().for_each(run);
}

fn inline(module: &mut Module, options: &Options) {
    let level = options.tuning.level;
    let policy = if options.inlines_only_on_demand { Level::O0 } else { level };
    if policy == Level::O0 && !module.functions.iter().any(|f| f.flags.contains(FunctionFlags::ALWAYS_INLINE))
    {
        return;
    }
    let census = take_census(module, options);
    let mut plan = Plan::new(module, &census, policy);
    let waves = plan.waves(&census, module);
    let mut functions: Vec<Option<Function>> = module.functions.drain(..).map(Some).collect();
    for wave in waves {
        let take = |&index: &usize| functions[index].take().expect("a function is in one wave");
        let mut callers: Vec<Function> = wave.iter().map(take).collect();
        in_parallel(module, options, wave.iter().copied().zip(&mut callers).collect(), |index, runner| {
            let changed = runner.run("inline", |f, context| plan.inline_calls(index, f, &functions, context));
            if changed && plan.will_be_weighed(index) {
                runner.follow(passes::early(runner.level()));
                runner.compact();
            }
        });
        for (index, f) in wave.into_iter().zip(callers) {
            plan.finish(index, &f);
            functions[index] = Some(f);
        }
    }
    module.functions.extend(functions.into_iter().flatten());
    if level == Level::O0 {
        take_census(module, options);
    }
}
