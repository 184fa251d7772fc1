//! What is told of each function's use of the stack: `-Wframe-larger-than=` and `-fstack-usage`.

use psicc_middle::diagnostics::{Diagnostic, Kind};
use psicc_middle::ir::{Loc, Module, SourceLocation};

use crate::emit::CompiledFunction;
use crate::mir::Function;
use crate::target::Context;

/// As in gcc, only locals and spills count, and not saved registers or the arguments of calls.
pub(super) fn check_frame_size(function: &Function, context: &Context) {
    let Some(limit) = context.options.module.frame_limit else { return };
    let size = function.slots.values().fold(0u64, |size, slot| size.saturating_add(slot.size));
    if size > limit {
        context.options.module.inspection.diagnostics.report(Diagnostic {
            location: context.locate(Loc::NONE),
            function: Some(context.name().into()),
            kind: Kind::Warning("frame-larger-than"),
            message: format!("the frame size of {size} bytes is larger than {limit} bytes"),
        });
    }
}

/// A line for each function, in the format of gcc's `.su` files.
pub(super) fn table(module: &Module, functions: &[CompiledFunction]) -> String {
    let lines = module.functions.iter().zip(functions).map(|(source, compiled)| {
        let place = match module.positions.locate(source, Loc::NONE) {
            Some(SourceLocation { path, line, column }) => format!("{path}:{line}:{column}"),
            None => format!("{}:0:0", module.source),
        };
        let kind = if compiled.stack.is_dynamic { "dynamic" } else { "static" };
        format!("{place}:{}\t{}\t{kind}\n", module.symbols[source.symbol].name, compiled.stack.bytes)
    });
    lines.collect()
}
