//! Operations on vectors that have too many lanes to spell out. Each is a loop over vectors in memory.

use psicc_middle::ir::{IntCond, Odds, Op, Value};

use super::function::Lowering;
use super::memory::Memory;
use super::value::Rvalue;
use crate::tree::MOST_UNROLLED_LANES;
use crate::types::Type;

impl Lowering<'_, '_> {
    pub(super) fn is_long_vector(&self, ty: Type) -> bool {
        self.shape(ty).1 > MOST_UNROLLED_LANES.into()
    }

    /// A vector of type `ty`, each of whose lanes `compute` makes from its index.
    pub(super) fn lane_loop(&mut self, ty: Type, compute: impl FnOnce(&mut Self, Value) -> Rvalue) -> Rvalue {
        let ((element, lanes), result) = (self.shape(ty), self.temporary(ty));
        self.counted_loop(lanes, |this, index| {
            let lane = compute(this, index);
            let memory = this.element_memory(result, this.types.size_of(element), index);
            this.write_value(memory, lane, element);
        });
        Rvalue::Memory(result)
    }

    /// Runs `body` for each index below `count`, which is not zero.
    pub(super) fn counted_loop(&mut self, count: u64, body: impl FnOnce(&mut Self, Value)) {
        let word = self.ir.pointer();
        let (counter, zero) = (self.ir.new_slot(word.bytes().into(), word.bytes()), self.ir.word(0));
        self.ir.write(counter, zero);
        let again = self.ir.mark();
        let index = self.ir.read(word, counter);
        body(self, index);
        let next = self.ir.binary_imm(Op::Add, index, 1);
        self.ir.write(counter, next);
        let has_more = self.ir.icmp_imm(IntCond::Ult, next, count as i64);
        self.ir.leave_if(has_more, Odds::UNKNOWN, again);
    }

    pub(super) fn element_memory(&mut self, array: Memory, size: u64, index: Value) -> Memory {
        let bytes = self.ir.binary_imm(Op::Mul, index, size as i64);
        Memory { base: self.ir.binary(Op::PtrAdd, array.base, bytes), ..array.aligned_as(size) }
    }

    pub(super) fn lane_at(&mut self, vector: Rvalue, ty: Type, index: Value) -> Rvalue {
        let (vector, element) = (self.in_memory(vector, ty), self.shape(ty).0);
        let memory = self.element_memory(vector, self.types.size_of(element), index);
        self.read_value(memory, element)
    }

    pub(super) fn shuffle_by_mask(&mut self, ty: Type, [a, b]: [Rvalue; 2], mask: (Rvalue, Type)) -> Rvalue {
        let ((element, lanes), size) = (self.shape(ty), self.types.size_of(ty));
        let both = self.scoped_memory(2 * size, self.types.align_of(element));
        self.write_value(both, a, ty);
        self.write_value(both.advanced(size), b, ty);
        self.lane_loop(ty, |this, index| {
            let pick = this.lane_at(mask.0, mask.1, index);
            let pick = this.convert_integer(pick, this.shape(mask.1).0, this.types.size_type()).scalar();
            let pick = this.ir.binary_imm(Op::And, pick, 2 * lanes as i64 - 1);
            this.lane_at(Rvalue::Memory(both), ty, pick)
        })
    }
}
