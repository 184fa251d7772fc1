//! Calls of the mathematical library, as instructions or as calls of its vector variants.

use super::super::plan::Facts;
use super::Emitter;
use crate::ir::{Args, CallFlags, Param, Signature, Value};

/// No register is narrower.
const LEAST_BITS: u32 = 128;

impl Emitter<'_, '_> {
    /// A call for each register of the batch. `None` if the batch fills none.
    pub(super) fn call(&mut self, value: Value) -> Option<Value> {
        let (inst, lanes) = (self.f[value].clone(), self.stage.lanes);
        let Facts { machine, symbols, .. } = *self.plan.facts;
        let register = inst.ty.filling(self.register_bits.min(self.wide(inst.ty).bits()).max(LEAST_BITS))?;
        let op = machine.operations.of_call(self.f, symbols, value, register, machine.features_of(self.f));
        let (part, variant) = match op {
            Some(_) => (register, None),
            None => {
                let variants = &symbols[self.f.callee(value)?].knowledge.variants;
                let found = variants.iter().find(|it| it.0.bits() <= register.bits())?;
                (found.0, Some(self.f.global(found.1, 0)))
            }
        };
        (part.lanes() <= lanes).then_some(())?;
        let operands: Args = inst.args[1..].iter().map(|&arg| self.whole(arg)).collect::<Option<_>>()?;
        let signature = Signature {
            params: operands.iter().map(|_| Param::direct(part)).collect(),
            results: [part].into_iter().collect(),
            ..Signature::default()
        };
        let mut b = self.builder();
        let apply = |number: u32| {
            let args: Args = operands.iter().map(|&operand| b.part_of(operand, part, number)).collect();
            match op {
                Some(op) => Some(b.emit(op, part, &args)),
                None => Some(
                    b.call(variant?, signature.clone(), CallFlags::NO_WRITE | CallFlags::NO_READ, &args)[0],
                ),
            }
        };
        let mut results: Vec<Value> = (0..lanes / part.lanes()).map(apply).collect::<Option<_>>()?;
        while results.len() > 1 {
            results = results.chunks(2).map(|pair| b.concat(pair[0], pair[1])).collect();
        }
        Some(results[0])
    }
}
