//! The stages that each function goes through, and the loop that runs them over a module.
//!
//! Functions share nothing but the symbol table, which they only read, so they are compiled in
//! parallel. Results are gathered in the module's order, so the output never depends on timing.

mod inspect;

use psicc_middle::ir::{Linkage, Module};
use psicc_middle::stats::{self, in_pass};
use rayon::prelude::*;

pub use self::inspect::STAGE_NAMES;
use crate::debug::{Finished, Moments, Names, Record};
use crate::emit::{self, Body, CompiledFunction};
use crate::lower::switches;
use crate::target::{Context, Target};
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

pub(crate) fn compile<T: Target>(
    target: &T,
    mut module: Module,
    options: &Options,
    goal: Goal,
) -> Result<Artifact, Error> {
    let symbols = &module.symbols;
    module.functions.retain(|function| symbols[function.symbol].linkage != Linkage::InlineOnly);
    module.functions.par_iter_mut().for_each(|function| {
        stats::in_function(options.inspection.stats.as_deref(), &symbols[function.symbol].name, || {
            in_pass("prepare", || target.prepare(function, symbols, options));
            in_pass("switches", || switches::lower(function, options));
        });
    });
    for function in &module.functions {
        if let view @ Some(page) = options.inspection.view_of(&symbols[function.symbol].name) {
            let function = &page.traced(function, symbols);
            finished(target, &Context { symbols, options, function, wants_text: true, view })?;
        }
    }

    if goal == Goal::Mir {
        let listings = each_function(&module, options, true, |context| {
            let (function, ..) = allocated(target, context)?;
            let name = &context.symbols[context.function.symbol].name;
            Ok(format!("function {name}\n{}", function.display(target)))
        })?;
        return Ok(Artifact::Mir(listings.join("\n")));
    }
    let compile_all =
        |wants_text| each_function(&module, options, wants_text, |context| finished(target, context));
    if goal == Goal::Object && module.assembly.is_empty() {
        let functions = compile_all(false)?;
        if functions.iter().all(|function| matches!(function.body, Body::Code(_))) {
            let object = in_pass("emit", || emit::object(&module, &functions, target.format(), options));
            return Ok(Artifact::Object(object));
        }
    }
    let functions = compile_all(true)?;
    Ok(Artifact::Assembly(in_pass("emit", || emit::assembly(&module, &functions, target.format(), options))))
}

/// The results of `work` in the module's order, or the first error in that order.
fn each_function<R: Send>(
    module: &Module,
    options: &Options,
    wants_text: bool,
    work: impl Fn(&Context) -> Result<R, Error> + Sync,
) -> Result<Vec<R>, Error> {
    let run = |function| {
        let context = Context { symbols: &module.symbols, options, function, wants_text, view: None };
        let name = &module.symbols[context.function.symbol].name;
        stats::in_function(options.inspection.stats.as_deref(), name, || work(&context))
    };
    let results: Vec<_> = module.functions.par_iter().with_max_len(8).map(run).collect();
    results.into_iter().collect()
}

fn allocated<T: Target>(
    target: &T,
    context: &Context,
) -> Result<(mir::Function, T::Tables, Option<Moments>), Error> {
    let (mut function, mut tables) = in_pass("select", || target.select(context))?;
    inspect::after("select", &function, None, target, context);
    let options = context.options.regalloc.verifying(context.options.inspection.verify);
    let failure = |error: regalloc::Error| Error {
        function: context.symbols[context.function.symbol].name.to_string(),
        loc: mir::Loc::NONE,
        message: error.to_string(),
        is_internal: matches!(error, regalloc::Error::Wrong(_)),
    };
    if options.leaves_ssa_early() {
        regalloc::leave_ssa(&mut function, target, &options).map_err(failure)?;
    }
    in_pass("schedule", || target.schedule(&mut function, &mut tables, context));
    inspect::after("schedule", &function, None, target, context);
    let names = context.function.debug.as_deref().map(|body| {
        in_pass("debug", || {
            (Names::give(&mut function, target.origins(&mut tables), context.function, body), body)
        })
    });
    regalloc::allocate(&mut function, target, &options).map_err(failure)?;
    let moments = names.map(|(names, body)| in_pass("debug", || Moments::find(&mut function, names, body)));
    inspect::after("regalloc", &function, moments.as_ref(), target, context);
    Ok((function, tables, moments))
}

fn finished<T: Target>(target: &T, context: &Context) -> Result<CompiledFunction, Error> {
    let (function, tables, moments) = allocated(target, context)?;
    let mut compiled = in_pass("finish", || target.finish(function, tables, context))?;
    inspect::finished(&compiled, moments.as_ref(), context);
    if let (Some(moments), Some(body), true) = (moments, &context.function.debug, context.options.debug_info)
    {
        let format = &target.format().debug;
        let finished = Finished {
            sources: compiled.body.sources(),
            length: compiled.body.len() as u32,
            slot_offsets: &compiled.slot_offsets,
            register_number: format.register_number,
            frame_align: format.frame_align,
        };
        compiled.debug = Some(in_pass("debug", || Record::new(&finished, moments, context.function, body)));
    }
    Ok(compiled)
}
