//! Lowering: from the typed tree to the IR.
//!
//! Work starts from the definitions that the object file must have and follows references, so the unused
//! `static inline` functions of a header cost nothing. Each body is lowered in one walk. Local variables
//! become slots with loads and stores, which SSA construction later takes away.
//!
//! The IR has fewer types than C. [`value`] says how each C type is held, and the calling convention is
//! applied here, so nothing after this stage knows about aggregates, complex numbers or 128-bit integers.
//! What C promises and the optimiser could not find out by itself goes along as flags and tags: no signed
//! overflow, alignments, which accesses cannot alias, and what library functions do.

mod arithmetic;
mod asm;
mod atomic;
mod bit_field;
mod builtin;
mod call;
mod cleanup;
mod clones;
mod closure;
mod complex;
mod condition;
mod convert;
mod coverage;
mod debug;
mod emitter;
mod expr;
mod float;
mod frame;
mod function;
mod globals;
mod half;
mod init;
mod intrinsic;
mod jump;
mod library;
mod limbs;
mod memory;
mod overflow;
mod padding;
mod place;
mod positions;
mod restrict;
mod rounding;
mod sanitize;
mod sections;
mod stmt;
mod storage;
mod switch;
mod value;
mod varargs;
mod vector;
mod vector_loop;
mod wide;

use psicc_middle::ir;

use crate::diagnostics::Diagnostics;
use crate::lex::Names;
use crate::options::Options;
use crate::preprocess::MacroStep;
use crate::source::SourceMap;
use crate::tree::{Definition, Unit};
use debug::Describer;
use function::Locals;
use globals::Globals;
use sections::Sections;

/// Lowers a unit that has no errors. The few things that only lowering can refuse, such as an operand of
/// inline assembly that fits no register, are added to `diagnostics`; the module is then of no use.
pub(crate) fn lower(
    unit: &Unit,
    names: &Names,
    sources: &SourceMap,
    macro_history: &[MacroStep],
    options: &Options,
    diagnostics: &mut Diagnostics,
) -> ir::Module {
    let mut globals = Globals::new(unit, names, sources, options);
    let mut sections = Sections::new(unit, names);
    let mut locals = Locals::default();
    let mut describer = Describer::new(unit, names, sources, options);
    while let Some((symbol, id)) = globals.next_required() {
        match &unit.symbols[id].definition {
            Definition::None => {}
            Definition::Data(data) => {
                if sections.admit(id, diagnostics) {
                    globals.define_data(symbol, id, data);
                }
            }
            Definition::Alias(target) => globals.define_alias(symbol, id, *target, ir::Definition::Alias),
            Definition::Indirect(resolver) => {
                globals.define_alias(symbol, id, *resolver, ir::Definition::Indirect)
            }
            Definition::Function(definition)
                if clones::dispatch(symbol, id, definition, &mut globals, diagnostics) => {}
            Definition::Function(definition) => {
                sections.admit(id, diagnostics);
                let body = function::lower(
                    symbol,
                    id,
                    definition,
                    &mut globals,
                    &mut locals,
                    describer.as_mut(),
                    diagnostics,
                );
                globals.define_function(id, body);
            }
        }
    }
    if let Some(describer) = &mut describer {
        describer.describe_macros(macro_history);
        globals.locator.name_files(describer.real_paths());
    }
    let debug = describer.map(|describer| describer.finish(&globals));
    ir::Module { debug, ..globals.finish() }
}
