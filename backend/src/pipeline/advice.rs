//! Warnings about speed that the source asked for and did not get: `-Winline` and `-Wvector-operation-performance`.

use psicc_middle::diagnostics::{Diagnostic, Kind};
use psicc_middle::ir::{Function, FunctionFlags, Level, Loc, Module, Op, Symbol};
use rustc_hash::FxHashSet;

use crate::Options;

fn warn(module: &Module, options: &Options, f: &Function, loc: Loc, name: &'static str, message: String) {
    let (location, function) = (module.positions.locate(f, loc), Some(module.symbols[f.symbol].name.clone()));
    options.inspection.diagnostics.report(Diagnostic {
        location,
        function,
        kind: Kind::Warning(name),
        message,
    });
}

/// Reports the calls of `inline` functions that the optimiser has left.
pub(super) fn check_inline_calls(module: &Module, options: &Options) {
    if !options.warns_of("inline") {
        return;
    }
    let is_hinted = |f: &&Function| {
        f.flags.contains(FunctionFlags::INLINE_HINT) && !f.flags.contains(FunctionFlags::NO_INLINE)
    };
    let hinted: FxHashSet<Symbol> = module.functions.iter().filter(is_hinted).map(|f| f.symbol).collect();
    for f in module
        .functions
        .iter()
        .filter(|f| f.attributes.level.map_or(options.level > 0, |level| level != Level::O0))
    {
        for (call, callee) in
            f.placed().filter_map(|call| Some((call, f.callee(call).filter(|it| hinted.contains(it))?)))
        {
            let message = format!(
                "'{}' is declared 'inline', but this call of it remains",
                module.symbols[callee].name
            );
            warn(module, options, f, f[call].loc, "inline", message);
        }
    }
}

/// The arithmetic on vectors in a module that is yet to be legalised.
pub(super) struct VectorOperations(FxHashSet<(Symbol, Loc, Op)>);

impl VectorOperations {
    const WARNING: &str = "vector-operation-performance";

    pub(super) fn of(module: &Module, options: &Options) -> VectorOperations {
        let mut found = FxHashSet::default();
        for f in module.functions.iter().filter(|_| options.warns_of(Self::WARNING)) {
            let is_arithmetic = |inst: &&psicc_middle::ir::Inst| {
                inst.ty.is_vector()
                    && inst.args.len() == 2
                    && inst.args.iter().all(|&arg| f[arg].ty == inst.ty)
            };
            found.extend(
                f.placed()
                    .map(|value| &f[value])
                    .filter(is_arithmetic)
                    .map(|inst| (f.symbol, inst.loc, inst.op)),
            );
        }
        VectorOperations(found)
    }

    /// Reports those that the legaliser has turned into operations on scalars.
    pub(super) fn check(mut self, module: &Module, options: &Options) {
        for f in module.functions.iter() {
            if self.0.is_empty() {
                return;
            }
            for inst in f.placed().map(|value| &f[value]) {
                if !inst.ty.is_vector() && self.0.remove(&(f.symbol, inst.loc, inst.op)) {
                    warn(
                        module,
                        options,
                        f,
                        inst.loc,
                        Self::WARNING,
                        "this vector operation is done one lane at a time".into(),
                    );
                }
            }
        }
    }
}
