//! The test with which a batch of a loop with early exits begins.

use super::Emitter;
use crate::ir::{IntCond, Op, Type, Value};

impl Emitter<'_, '_> {
    /// The predicate that no iteration of the batch leaves. `None` if that depends on a store of the batch.
    pub(super) fn stays(&mut self) -> Option<Value> {
        let plan = self.plan;
        plan.tested.iter().all(|&load| self.order.after[load].is_empty()).then_some(())?;
        let masks: Vec<Value> =
            plan.exits.iter().map(|it| self.holds(it.condition, it.truth)).collect::<Option<_>>()?;
        let leaves = masks.into_iter().reduce(|a, b| self.binary(Op::Or, a, b))?;
        let lane = Type::int_of_bytes((plan.narrowest / 8).into())?;
        let lanes = self.emit(Op::SExt, self.wide(lane), &[leaves]);
        let words = Type::I64.filling(self.f.ty(lanes).bits())?;
        let mut any = self.emit(Op::Bitcast, words, &[lanes]);
        while self.f.ty(any).is_vector() {
            let [low, high] = self.halves(any);
            any = self.binary(Op::Or, low, high);
        }
        let zero = self.f.constant(Type::I64, 0);
        // Even if it is invariant it stays in the loop, where the frame looks for it.
        Some(self.builder().icmp(IntCond::Eq, any, zero))
    }
}
