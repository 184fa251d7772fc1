//! The call of a profiler at a function's entry, in the forms that a tracer can find and patch.
//!
//! It comes before the prologue, so the callee has to keep the registers that carry arguments. `mcount` finds the
//! function's caller through the frame pointer, and so gets a frame that lasts just for its call.

use psicc_middle::ir::{Function, Hooks, Passing};

use super::asm::{Inst, Item, Op, Size};
use super::registers::{R10, RBP, RSP, dwarf_number};
use crate::Position;
use crate::emit::Unwind;
use crate::options::CodeModel;
use crate::target::Context;

/// As long as a direct call.
const NO_OPERATION: &str = ".byte 0x0f, 0x1f, 0x44, 0x00, 0x00";

pub(super) fn is_called_by(function: &Function) -> bool {
    function.attributes.instrumentation.hooks.contains(Hooks::MCOUNT)
}

pub(super) fn call(context: &Context, out: &mut Vec<Item>) {
    let function = context.function;
    let has_frame = !function.attributes.profiler_call.is_first;
    let has_chain = function.signature.params.iter().any(|param| param.passing == Passing::StaticChain);
    let saved: Vec<_> = has_frame.then_some(RBP).into_iter().chain(has_chain.then_some(R10)).collect();
    let depth = |words: usize| Item::Unwind(Unwind::Frame(dwarf_number(RSP), 8 + 8 * words as i32));
    for (index, &register) in saved.iter().enumerate() {
        out.extend([Inst::unary(Op::Push, Size::Quad, register).into(), depth(index + 1)]);
        if register == RBP {
            out.push(Item::Unwind(Unwind::Saved(dwarf_number(RBP), -16)));
            out.push(Inst::binary(Op::Mov, Size::Quad, RBP, RSP).into());
        }
    }
    out.push(Item::Verbatim(listed_call(context)));
    for (index, &register) in saved.iter().enumerate().rev() {
        out.extend([Inst::unary(Op::Pop, Size::Quad, register).into(), depth(index)]);
    }
    out.extend(has_frame.then(|| Item::Unwind(Unwind::Restored(dwarf_number(RBP)))));
}

fn listed_call(context: &Context) -> String {
    let (call, options) = (&context.function.attributes.profiler_call, context.options.module);
    let callee = call.callee.as_deref().unwrap_or(if call.is_first { "__fentry__" } else { "mcount" });
    let instruction = match (options.position, options.code_model) {
        _ if call.is_omitted || callee == "nop" => NO_OPERATION.to_owned(),
        (Position::Fixed, CodeModel::Large) => format!("movabsq ${callee}, %r11\n\tcall *%r11"),
        (Position::Fixed, _) => format!("call {callee}"),
        // Binding a call through the PLT would change registers.
        _ => format!("call *{callee}@GOTPCREL(%rip)"),
    };
    match call.section.as_deref().or(call.is_listed.then_some("__mcount_loc")) {
        Some(list) => {
            format!(
                "9995:\t{instruction}\n\t.pushsection {list}, \"a\", @progbits\n\t.quad 9995b\n\t.popsection"
            )
        }
        None => instruction,
    }
}
