//! The valid IR that has no meaning on this machine, which gets an error and never wrong code.

use psicc_middle::ir::{Inst, InstFlags, Loc, Op, Signature, Type};
use psicc_middle::machine::x86_64::simd::{Layout, Simd};

use crate::Error;
use crate::target::Context;
use crate::x86_64::convention::{can_pass, result_registers};

/// The mask that aligns an `alloca` has to fit in an instruction.
const LARGEST_ALIGN_LOG2: u8 = 28;

pub(super) fn check(context: &Context) -> Result<(), Error> {
    let function = context.function;
    if !function.signatures.values().chain([&function.signature]).all(has_room_for_results) {
        return Err(context.error(Loc::NONE, "a signature has more results than x86-64 has registers for"));
    }
    if !function.signatures.values().chain([&function.signature]).all(can_pass) {
        return Err(context
            .error(Loc::NONE, "'preserve_none' takes at most ten integer arguments, and no variable ones"));
    }
    let mut insts = function.placed().map(|value| &function[value]);
    let is_unsettled = |inst: &&Inst| {
        matches!(inst.op, Op::Native(intrinsic, None) if intrinsic.has_immediate)
            && inst.args.last().is_none_or(|&last| function.as_const(last).is_none())
    };
    if let Some(inst) = function.placed().map(|value| &function[value]).find(is_unsettled) {
        return Err(context.error(inst.loc, "the immediate operand of this intrinsic must be a constant"));
    }
    match insts.find_map(|inst| Some((inst.loc, lack(inst)?))) {
        Some((loc, what)) => Err(context.error(loc, format!("{what} is not supported on x86-64"))),
        None => Ok(()),
    }
}

fn has_room_for_results(signature: &Signature) -> bool {
    let types = signature.results.iter().copied();
    types.clone().filter(|&ty| ty == Type::F80).count() <= 2
        && result_registers(types.clone())
            .zip(types)
            .all(|(register, ty)| register.is_some() || ty == Type::F80)
}

fn lack(inst: &Inst) -> Option<&'static str> {
    match inst.op {
        Op::Load(_) if inst.flags.contains(InstFlags::DISMISSIBLE) => Some("a dismissible load"),
        Op::Alloca(align_log2) if align_log2 > LARGEST_ALIGN_LOG2 => Some("an alignment over 256 MiB"),
        Op::Native(intrinsic, immediate) if let Some(simd) = Simd::of(intrinsic) => {
            let gives_vector = matches!(simd, Simd::Pcmpestrm | Simd::Pcmpistrm) && immediate <= Some(0xff);
            (simd.row().layout == Layout::Strings && gives_vector != inst.ty.is_vector())
                .then_some("a comparison of strings with this type")
        }
        _ => None,
    }
}
