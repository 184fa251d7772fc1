//! Which registers a call really destroys, where the callee has been compiled before its caller.

use psicc_middle::ir::{CallFlags, Convention, Op, Value};
use psicc_middle::machine::x86_64::features::AVX;

use super::convention;
use super::registers::{CALLER_SAVED, GENERAL, R10, R11};
use crate::mir::{Function, RegSet};
use crate::options::CodeModel;
use crate::target::Context;

/// What a call of the allocated function destroys.
pub(super) fn of_function(function: &Function, context: &Context) -> Option<RegSet> {
    let (source, options) = (context.function, context.options);
    let mut written = function.written_registers();
    // A call that has become a jump lists no clobbers, and one that had to may have moved its arguments.
    for call in source.placed() {
        match source[call].op {
            Op::Call(_, flags) if flags.contains(CallFlags::MUST_TAIL) => return None,
            Op::Call(..) => written |= of_call(call, context),
            _ => {}
        }
    }
    if options.stack_clash_protection {
        written |= RegSet::of(&[R10, R11]);
    }
    let is_known = source.signature.convention == Convention::C && !super::profiler::is_called_by(source);
    is_known.then_some((written | always(context)) & CALLER_SAVED)
}

/// What a call in the function that is being compiled destroys.
pub(super) fn of_call(call: Value, context: &Context) -> RegSet {
    let f = context.function;
    let Op::Call(signature, flags) = f[call].op else { unreachable!("only a call has a callee") };
    let (signature, comes_back_otherwise) =
        (&f.signatures[signature], CallFlags::CATCHES | CallFlags::RETURNS_TWICE);
    let is_plain = signature.convention == Convention::C
        && !flags.intersects(comes_back_otherwise)
        && context.options.module.code_model != CodeModel::Large;
    match f.callee(call).and_then(|callee| context.clobbers[callee]).filter(|_| is_plain) {
        Some(known) => {
            let results: RegSet =
                convention::result_registers(signature.results.iter().copied()).flatten().collect();
            known | results | always(context)
        }
        None => convention::clobbered(
            signature,
            f,
            f.callee(call).is_some_and(|it| context.symbols[it].is_local()),
        ),
    }
}

/// Code with AVX may clear the upper halves of all vector registers at a call or a return.
fn always(context: &Context) -> RegSet {
    if context.options.features.contains(AVX) { CALLER_SAVED - GENERAL } else { RegSet::EMPTY }
}
