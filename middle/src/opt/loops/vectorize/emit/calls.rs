//! Calls of the library's vector variants.

use super::Emitter;
use crate::ir::{Args, CallFlags, Param, Signature, Value};

impl Emitter<'_, '_> {
    /// A call for each register of the batch. `None` if the batch fills none.
    pub(super) fn call(&mut self, value: Value) -> Option<Value> {
        let (inst, lanes) = (self.f[value].clone(), self.stage.lanes);
        let variants = &self.plan.facts.symbols[self.f.callee(value)?].knowledge.variants;
        let &(part, variant) =
            variants.iter().find(|it| it.0.bits() <= self.register_bits && it.0.lanes() <= lanes)?;
        let operands: Args = inst.args[1..].iter().map(|&arg| self.whole(arg)).collect::<Option<_>>()?;
        let signature = Signature {
            params: operands.iter().map(|_| Param::direct(part)).collect(),
            results: [part].into_iter().collect(),
            ..Signature::default()
        };
        let mut b = self.builder();
        let callee = b.func.global(variant, 0);
        let call = |number: u32| {
            let args: Args = operands.iter().map(|&operand| b.part_of(operand, part, number)).collect();
            b.call(callee, signature.clone(), CallFlags::NO_WRITE | CallFlags::NO_READ, &args)[0]
        };
        let mut results: Vec<Value> = (0..lanes / part.lanes()).map(call).collect();
        while results.len() > 1 {
            results = results.chunks(2).map(|pair| b.concat(pair[0], pair[1])).collect();
        }
        Some(results[0])
    }
}
