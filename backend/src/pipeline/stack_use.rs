//! What is told of each function's use of the stack: `-Wframe-larger-than=`, `-Wstack-usage=` and `-fstack-usage`.

use psicc_middle::ir::{Loc, Module, SourceLocation};

use crate::emit::{CompiledFunction, StackUse};
use crate::mir::Function;
use crate::target::Context;

/// As in gcc, only locals and spills count, and not saved registers or the arguments of calls.
pub(super) fn check_frame_size(function: &Function, context: &Context) {
    let Some(limit) = context.options.module.frame_limit else { return };
    let size = function.slots.values().fold(0u64, |size, slot| size.saturating_add(slot.size));
    if size > limit {
        context.warn(
            "frame-larger-than",
            format!("the frame size of {size} bytes is larger than {limit} bytes"),
        );
    }
}

pub(super) fn check_stack_use(StackUse { bytes, is_dynamic }: StackUse, context: &Context) {
    let message = match context.options.module.stack_limit {
        Some(_) if is_dynamic => "stack usage might be unbounded".into(),
        Some(limit) if u64::from(bytes) > limit => format!("stack usage is {bytes} bytes"),
        _ => return,
    };
    context.warn("stack-usage", message);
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
