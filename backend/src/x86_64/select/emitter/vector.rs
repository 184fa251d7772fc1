//! The steps that vector operations are made of, with SSE2 alone.

use psicc_middle::ir::{IntCond, Type};

use super::Emitter;
use crate::mir::VReg;
use crate::x86_64::asm::{Op, Size};
use crate::x86_64::recipe::Source;

/// The one of four instructions, for lanes of 1, 2, 4 and 8 bytes, that works on `ty`.
pub(crate) fn for_lanes(ty: Type, ops: [Op; 4]) -> Op {
    ops[ty.lane().bytes().ilog2() as usize]
}

/// The vector with `bits` in every lane.
pub(crate) fn repeated(ty: Type, bits: u64) -> u128 {
    let lane = ty.lane();
    (0..ty.lanes()).fold(0, |all, index| all | u128::from(bits & lane.mask()) << (index * lane.bits()))
}

/// The immediate of `pshufd` and its like that picks these four lanes.
pub(super) fn picking(lanes: [u8; 4]) -> i64 {
    lanes.iter().rev().fold(0, |code, &lane| code << 2 | i64::from(lane & 3))
}

impl Emitter {
    pub(crate) fn packed(&mut self, op: Op, left: VReg, right: VReg) -> VReg {
        self.apply(op, Size::Long, left, Source::Any(right))
    }

    pub(crate) fn packed_shift(&mut self, op: Op, operand: VReg, count: i64) -> VReg {
        self.apply(op, Size::Long, operand, Source::Imm(count))
    }

    pub(crate) fn packed_with(&mut self, op: Op, left: VReg, bits: u128) -> VReg {
        let right = self.constant_source(bits, Type::I64x2);
        self.apply(op, Size::Long, left, right)
    }

    /// `pshufd`, `pshuflw` or `pshufhw`.
    pub(crate) fn permute(&mut self, op: Op, operand: VReg, lanes: [u8; 4]) -> VReg {
        match lanes {
            [0, 1, 2, 3] => operand,
            _ => self.apply3(op, Size::Long, Source::Reg(operand), Source::Imm(picking(lanes)), Source::None),
        }
    }

    pub(crate) fn complement(&mut self, operand: VReg) -> VReg {
        let ones = self.vector_constant(u128::MAX, Type::I64x2);
        self.packed(Op::Pxor, operand, ones)
    }

    /// All ones in each lane where the comparison holds.
    pub(crate) fn integer_mask(&mut self, cond: IntCond, ty: Type, left: VReg, right: VReg) -> VReg {
        match (cond, ty) {
            (IntCond::Eq, Type::I64x2) => {
                let halves = self.packed(Op::Pcmpeqd, left, right);
                let exchanged = self.permute(Op::Pshufd, halves, [1, 0, 3, 2]);
                self.packed(Op::Pand, halves, exchanged)
            }
            (IntCond::Eq, _) => {
                self.packed(for_lanes(ty, [Op::Pcmpeqb, Op::Pcmpeqw, Op::Pcmpeqd, Op::Pcmpeqd]), left, right)
            }
            (IntCond::Sgt, Type::I64x2) => {
                // Where the upper halves are equal, the borrow from the lower ones decides.
                let (equal, borrow) =
                    (self.packed(Op::Pcmpeqd, left, right), self.packed(Op::Psubq, right, left));
                let (by_lower, by_upper) =
                    (self.packed(Op::Pand, equal, borrow), self.packed(Op::Pcmpgtd, left, right));
                let upper = self.packed(Op::Por, by_lower, by_upper);
                self.permute(Op::Pshufd, upper, [1, 1, 3, 3])
            }
            (IntCond::Sgt, _) => {
                self.packed(for_lanes(ty, [Op::Pcmpgtb, Op::Pcmpgtw, Op::Pcmpgtd, Op::Pcmpgtd]), left, right)
            }
            (IntCond::Ule, Type::I8x16) => {
                let least = self.packed(Op::Pminub, left, right);
                self.packed(Op::Pcmpeqb, least, left)
            }
            (IntCond::Ugt, _) => {
                let signs = repeated(ty, 1 << (ty.lane().bits() - 1));
                let [left, right] = [left, right].map(|operand| self.packed_with(Op::Pxor, operand, signs));
                self.integer_mask(IntCond::Sgt, ty, left, right)
            }
            (IntCond::Slt | IntCond::Ult | IntCond::Uge, _) => {
                self.integer_mask(cond.swapped(), ty, right, left)
            }
            _ => {
                let opposite = self.integer_mask(cond.negated(), ty, left, right);
                self.complement(opposite)
            }
        }
    }

    pub(crate) fn extract_word(&mut self, vector: VReg, word: u8) -> VReg {
        self.apply3(Op::Pextrw, Size::Long, Source::Reg(vector), Source::Imm(word.into()), Source::None)
    }

    /// The bits of `yes` where `mask` is set, and those of `no` elsewhere.
    pub(crate) fn blend(&mut self, mask: VReg, yes: VReg, no: VReg) -> VReg {
        let kept = self.apply(Op::Pand, Size::Long, yes, Source::Reg(mask));
        let others = self.apply(Op::Pandn, Size::Long, mask, Source::Reg(no));
        self.apply(Op::Por, Size::Long, kept, Source::Reg(others))
    }
}
