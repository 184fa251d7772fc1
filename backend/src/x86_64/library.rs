//! The functions of `<math.h>` that newer processors have as one instruction.

use psicc_middle::ir::{CallFlags, FeatureSet, Function, Op, Symbols, Type, Value};
use psicc_middle::machine::x86_64::features::SSE4_1;
use psicc_middle::machine::x86_64::simd::Simd;

/// Each with the immediate of `roundsd`. Only `rint` raises the inexact exception.
const ROUNDINGS: [(&str, u16); 6] =
    [("roundeven", 8), ("floor", 9), ("ceil", 10), ("trunc", 11), ("rint", 4), ("nearbyint", 12)];

pub(super) fn replace_calls(function: &mut Function, symbols: &Symbols, features: FeatureSet) {
    if !features.contains(SSE4_1) {
        return;
    }
    let replacement = |f: &Function, value: Value| {
        let inst = &f[value];
        let (Op::Call(_, flags), Type::F32 | Type::F64) = (inst.op, inst.ty) else { return None };
        let Op::Global(callee, 0) = f[inst.args[0]].op else { return None };
        let is_standard =
            flags.contains(CallFlags::LIBRARY) && inst.args[1..].iter().all(|&arg| f.ty(arg) == inst.ty);
        let (suffix, simd) = if inst.ty == Type::F32 { ("f", Simd::Roundss) } else { ("", Simd::Roundsd) };
        match (symbols[callee].name.strip_suffix(suffix).filter(|_| is_standard)?, inst.args.len()) {
            ("fma", 4) => Simd::Vfmadd213sd.exists(16, features).then_some(Op::Fma),
            (name, 2) => {
                Some(Op::Native(simd.intrinsic(), Some(ROUNDINGS.iter().find(|row| row.0 == name)?.1)))
            }
            _ => None,
        }
    };
    function.expand(
        |f, value| replacement(f, value).is_some(),
        |b, call| {
            let (op, inst) = (replacement(b.func, call).expect("it was just found"), b.func[call].clone());
            if op == Op::Fma {
                b.emit(op, inst.ty, &inst.args[1..])
            } else {
                b.emit(op, inst.ty, &[inst.args[1]; 2])
            }
        },
    );
    function.sweep();
}
