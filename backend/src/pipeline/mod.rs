//! The stages that each function goes through, and the loop that runs them over a module.
//!
//! Functions share nothing but the symbol table and what earlier [waves] have found, which they only read, so they are
//! compiled in parallel. Results are gathered in the module's order, so the output never depends on timing.

mod advice;
mod inspect;
mod stack_use;
mod waves;

use psicc_middle::diagnostics::{Diagnostic, Kind};
use psicc_middle::ir::{self, Linkage, Loc, Module};
use psicc_middle::legalize;
use psicc_middle::stats::{self, in_pass};
use rayon::prelude::*;

pub use self::inspect::STAGE_NAMES;
use crate::debug::{Finished, Moments, Names, Record};
use crate::emit::{self, Body, CompiledFunction};
use crate::lower::{long_lives, switches};
use crate::mir::RegSet;
use crate::options::FunctionOptions;
use crate::target::{Clobbers, Context, Target};
use crate::{Error, Options, mir, regalloc};

/// How far to take a module.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goal {
    Object,
    Assembly,
    /// The machine IR after register allocation.
    Mir,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Artifact {
    /// A relocatable ELF file.
    Object(Vec<u8>),
    /// Text for the GNU assembler. It is also the answer to [`Goal::Object`] when the module has
    /// inline assembly that only that assembler understands.
    Assembly(String),
    Mir(String),
}

/// What a module was compiled to.
#[derive(Clone, Debug)]
pub struct Output {
    pub artifact: Artifact,
    /// What `-fstack-usage` writes, if [`Options::stack_usage`] asks for it.
    pub stack_usage: String,
    /// The `.dwo` file, if [`Options::split_debug_file`] names one. Assembly text keeps all its debug information.
    pub split_debug: Option<Vec<u8>>,
}

pub(crate) fn compile<T: Target>(
    target: &T,
    mut module: Module,
    options: &Options,
    goal: Goal,
) -> Result<Output, Error> {
    advice::check_inline_calls(&module, options);
    let vector_operations = advice::VectorOperations::of(&module, options);
    if let Err(refusal) = in_pass("legalize", || legalize::run(&mut module)) {
        let (function, message) = (refusal.function.clone().unwrap_or_default(), refusal.message.clone());
        options.inspection.diagnostics.report(refusal);
        return Err(Error { function, loc: Loc::NONE, message, is_internal: false });
    }
    vector_operations.check(&module, options);
    prepare(target, &mut module, options);
    for function in &module.functions {
        if let view @ Some(page) = options.inspection.view_of(&module.symbols[function.symbol].name) {
            let function = &page.traced(function, &module.symbols);
            let show = |context: &Context| finished(target, &Context { view, ..*context });
            // An error shows in the run that counts.
            _ = in_context(&module, function, options, &Clobbers::new(), true, show);
        }
    }

    if goal == Goal::Mir {
        let listings = each_function(&module, options, true, |context| {
            let (function, tables, _) = allocated(target, context)?;
            let listing = inspect::listing(&function, &tables, target, context);
            Ok((
                format!("function {}\n{listing}", context.name()),
                clobbers_for_callers(target, &function, context),
            ))
        })?;
        return Ok(Output {
            artifact: Artifact::Mir(listings.join("\n")),
            stack_usage: String::new(),
            split_debug: None,
        });
    }
    let compile_all =
        |wants_text| each_function(&module, options, wants_text, |context| finished(target, context));
    let mut wants_text = goal != Goal::Object || !module.assembly.is_empty();
    let mut functions = compile_all(wants_text)?;
    if !wants_text && functions.iter().any(|function| matches!(function.body, Body::Text(_))) {
        wants_text = true;
        functions = compile_all(wants_text)?;
    }
    let emitted = in_pass("emit", || match wants_text {
        true => emit::assembly(&module, &functions, target.format(), options)
            .map(|it| (Artifact::Assembly(it), None)),
        false => emit::object(&module, &functions, target.format(), options)
            .map(|it| (Artifact::Object(it.0), it.1)),
    });
    let stack_usage = if options.stack_usage { stack_use::table(&module, &functions) } else { String::new() };
    let (artifact, split_debug) = emitted.map_err(Error::in_module)?;
    Ok(Output { artifact, stack_usage, split_debug })
}

fn prepare<T: Target>(target: &T, module: &mut Module, options: &Options) {
    module.functions.retain(|function| module.symbols[function.symbol].linkage != Linkage::InlineOnly);
    target.prepare_module(module, options);
    let symbols = &module.symbols;
    module.functions.par_iter_mut().for_each(|function| {
        stats::in_function(options.inspection.stats.as_deref(), &symbols[function.symbol].name, || {
            let options = &FunctionOptions::new(options, &function.attributes);
            in_pass("prepare", || target.prepare(function, symbols, options));
            in_pass("switches", || switches::lower(function, options));
            in_pass("long-lives", || long_lives::demote(function));
        });
    });
}

fn in_context<R>(
    module: &Module,
    function: &ir::Function,
    options: &Options,
    clobbers: &Clobbers,
    wants_text: bool,
    work: impl FnOnce(&Context) -> R,
) -> R {
    let options = &FunctionOptions::new(options, &function.attributes);
    let Module { symbols, positions, .. } = module;
    work(&Context { symbols, positions, options, function, clobbers, wants_text, view: None })
}

/// The results of `work` in the module's order, or the first error in that order. All errors in the program
/// are reported as diagnostics too. `work` also gives the registers that a call of its function destroys.
fn each_function<R: Send>(
    module: &Module,
    options: &Options,
    wants_text: bool,
    work: impl Fn(&Context) -> Result<(R, Option<RegSet>), Error> + Sync,
) -> Result<Vec<R>, Error> {
    let run = |context: &Context| {
        let result = stats::in_function(options.inspection.stats.as_deref(), context.name(), || {
            context.function.heat.inspect(|&heat| stats::count("heat", heat));
            work(context)
        });
        if let Err(Error { function, loc, message, is_internal: false }) = &result {
            options.inspection.diagnostics.report(Diagnostic {
                location: context.locate(*loc),
                function: Some(function.clone()),
                kind: Kind::Error,
                message: message.clone(),
            });
        }
        result
    };
    let (mut results, mut clobbers) = (Vec::with_capacity(module.functions.len()), Clobbers::new());
    let waves = waves::waves(module, options);
    for (number, wave) in waves.iter().enumerate() {
        let compile = |&index: &usize| {
            in_context(module, &module.functions[index], options, &clobbers, wants_text, run)
        };
        let compiled: Vec<_> = wave.par_iter().with_max_len(8).map(compile).collect();
        for (&index, result) in wave.iter().zip(compiled) {
            if let (Ok((_, known)), true) = (&result, number + 1 < waves.len()) {
                clobbers[module.functions[index].symbol] = *known;
            }
            results.push((index, result.map(|result| result.0)));
        }
    }
    results.sort_by_key(|result| result.0);
    results.into_iter().map(|result| result.1).collect()
}

fn clobbers_for_callers<T: Target>(
    target: &T,
    function: &mir::Function,
    context: &Context,
) -> Option<RegSet> {
    waves::allocates_across_calls(context.options.module)
        .then(|| target.clobbers(function, context))
        .flatten()
}

fn allocated<T: Target>(
    target: &T,
    context: &Context,
) -> Result<(mir::Function, T::Tables, Option<Moments>), Error> {
    if let Some(name) = context.options.special_attribute().filter(|_| !target.has_special_attributes()) {
        return Err(context.error(Loc::NONE, format!("'{name}' is not supported on this target")));
    }
    let (mut function, mut tables) = in_pass("select", || target.select(context))?;
    inspect::after("select", &function, &tables, None, target, context);
    let options = &context.options.regalloc;
    let failure = |error: regalloc::Error| Error {
        is_internal: matches!(error, regalloc::Error::Wrong(_)),
        ..context.error(Loc::NONE, error.to_string())
    };
    regalloc::before_scheduling(&mut function, target, options).map_err(failure)?;
    in_pass("schedule", || target.schedule(&mut function, &mut tables, context));
    inspect::after("schedule", &function, &tables, None, target, context);
    let names = context.function.debug.as_deref().map(|body| {
        in_pass("debug", || {
            (Names::give(&mut function, target.origins(&mut tables), context.function, body), body)
        })
    });
    regalloc::allocate(&mut function, target, options).map_err(failure)?;
    let moments = names.map(|(names, body)| in_pass("debug", || Moments::find(&mut function, names, body)));
    inspect::after("regalloc", &function, &tables, moments.as_ref(), target, context);
    Ok((function, tables, moments))
}

fn finished<T: Target>(target: &T, context: &Context) -> Result<(CompiledFunction, Option<RegSet>), Error> {
    let (function, tables, moments) = allocated(target, context)?;
    let clobbers = clobbers_for_callers(target, &function, context);
    stack_use::check_frame_size(&function, context);
    let mut compiled = in_pass("finish", || target.finish(function, tables, context)).map_err(|error| {
        Error { loc: moments.as_ref().map_or(error.loc, |moments| moments.origin(error.loc)), ..error }
    })?;
    stack_use::check_stack_use(compiled.stack, context);
    inspect::finished(&compiled, moments.as_ref(), context);
    if let (Some(moments), Some(body), true) =
        (moments, &context.function.debug, context.options.module.debug_info)
    {
        let format = &target.format().debug;
        let finished = Finished {
            sources: compiled.body.sources(),
            length: compiled.body.len() as u32,
            cold_start: compiled.body.cold_start(),
            slot_offsets: &compiled.slot_offsets,
            realignment: compiled.realignment,
            register_number: format.register_number,
            frame_align: format.frame_align,
            has_call_sites: format.has_call_sites
                && context.options.is_optimising()
                && context.options.module.dwarf_version >= 4,
        };
        compiled.debug = Some(in_pass("debug", || Record::new(&finished, moments, context.function, body)));
    }
    Ok((compiled, clobbers))
}
