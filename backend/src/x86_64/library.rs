//! The functions of `<math.h>` that newer processors have as one instruction.

use psicc_middle::ir::{FeatureSet, Function, Op, Symbols, Target, Value};
use psicc_middle::machine::x86_64::features::SSE4_1;

pub(super) fn replace_calls(function: &mut Function, symbols: &Symbols, features: FeatureSet) {
    if !features.contains(SSE4_1) {
        return;
    }
    let operations = &Target::X86_64.machine().operations;
    let replacement = |f: &Function, call: Value| operations.of_call(f, symbols, call, f.ty(call), features);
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
