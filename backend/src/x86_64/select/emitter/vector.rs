//! The steps that vector operations are made of. Each takes the best instructions that the function's features give.

use psicc_middle::ir::{IntCond, Op as IrOp, Type};
use psicc_middle::machine::x86_64::simd::Simd::{self, *};

use super::simd::{Extras, Vectors};
use crate::mir::{self, RegClass, VReg};
use crate::x86_64::asm::Size;
use crate::x86_64::recipe::Source::{self, Any, Reg};

/// The one of four instructions, for lanes of 1, 2, 4 and 8 bytes, that works on `ty`.
pub(crate) fn for_lanes(ty: Type, choices: [Simd; 4]) -> Simd {
    choices[ty.lane().bytes().ilog2() as usize]
}

/// The 128 bits with `bits` in every lane.
pub(crate) fn repeated(ty: Type, bits: u64) -> u128 {
    let lane = ty.lane();
    (0..128).step_by(lane.bits() as usize).fold(0, |all, shift| all | u128::from(bits & lane.mask()) << shift)
}

/// The immediate of `pshufd` and its like that picks these four lanes.
pub(super) fn picking(lanes: [u8; 4]) -> u8 {
    lanes.iter().rev().fold(0, |code, &lane| code << 2 | lane & 3)
}

impl Vectors<'_> {
    pub(crate) fn packed(&mut self, simd: Simd, left: VReg, right: VReg) -> VReg {
        self.simd(simd, &[Reg(left), if left == right { Reg(right) } else { Any(right) }])
    }

    /// An instruction with one source and an immediate, such as a shift.
    pub(crate) fn by(&mut self, simd: Simd, operand: VReg, immediate: u8) -> VReg {
        self.simd_imm(simd, &[Reg(operand)], immediate)
    }

    /// The second operand has `bits` in each 128.
    pub(crate) fn packed_with(&mut self, simd: Simd, left: VReg, bits: u128) -> VReg {
        let right = self.repeated_source(bits);
        self.simd(simd, &[Reg(left), right])
    }

    pub(crate) fn repeated_source(&mut self, bits: u128) -> Source {
        let bytes = [bits.to_le_bytes(); 4];
        let width = self.width() as usize;
        self.constant_source(&bytes.as_flattened()[..width])
    }

    pub(crate) fn repeated_constant(&mut self, bits: u128) -> VReg {
        let bytes = [bits.to_le_bytes(); 4];
        let width = self.width() as usize;
        self.vector_constant(&bytes.as_flattened()[..width])
    }

    /// `pshufd`, `pshuflw` or `pshufhw`.
    pub(crate) fn permute(&mut self, simd: Simd, operand: VReg, lanes: [u8; 4]) -> VReg {
        let simd = if simd == Pshufd { self.either(VpermilpsImm, Pshufd) } else { simd };
        if lanes == [0, 1, 2, 3] { operand } else { self.by(simd, operand, picking(lanes)) }
    }

    pub(crate) fn complement(&mut self, operand: VReg) -> VReg {
        let (ones, xor) = (self.repeated_constant(u128::MAX), self.either(Xorps, Pxor));
        self.packed(xor, operand, ones)
    }

    /// All ones in each lane where the comparison holds.
    pub(crate) fn integer_mask(&mut self, cond: IntCond, ty: Type, left: VReg, right: Source) -> VReg {
        use IntCond::*;
        let (equal, greater) = (
            for_lanes(ty, [Pcmpeqb, Pcmpeqw, Pcmpeqd, Pcmpeqq]),
            for_lanes(ty, [Pcmpgtb, Pcmpgtw, Pcmpgtd, Pcmpgtq]),
        );
        let (least, has_eight) = (Simd::doing(IrOp::UMin, ty, ty, self.features), ty.lane() == Type::I64);
        let right = match (cond, right) {
            _ if self.size == Size::Zmm => return self.compare_into_mask(cond, ty, [Reg(left), right]),
            (Eq, _) if self.can(equal) => return self.simd(equal, &[Reg(left), right]),
            (Sgt, _) if self.can(greater) => return self.simd(greater, &[Reg(left), right]),
            (_, Reg(right) | Any(right)) => right,
            _ => self.simd(Movups, &[right]),
        };
        match (cond, least) {
            (Eq, _) if has_eight => {
                let halves = self.packed(Pcmpeqd, left, right);
                let exchanged = self.permute(Pshufd, halves, [1, 0, 3, 2]);
                self.packed(Pand, halves, exchanged)
            }
            (Sgt, _) => {
                // Where the upper halves are equal, the borrow from the lower ones decides.
                let (equal, borrow) = (self.packed(Pcmpeqd, left, right), self.packed(Psubq, right, left));
                let (by_lower, by_upper) =
                    (self.packed(Pand, equal, borrow), self.packed(Pcmpgtd, left, right));
                let upper = self.packed(Por, by_lower, by_upper);
                self.permute(Pshufd, upper, [1, 1, 3, 3])
            }
            (Ule, Some(least)) => {
                let least = self.packed(least, left, right);
                self.packed(equal, least, left)
            }
            (Ugt, _) => {
                let signs = repeated(ty, 1 << (ty.lane().bits() - 1));
                let [left, right] = [left, right].map(|operand| self.packed_with(Pxor, operand, signs));
                self.integer_mask(Sgt, ty, left, Any(right))
            }
            (Slt | Ult | Uge, _) => self.integer_mask(cond.swapped(), ty, right, Any(left)),
            _ => {
                let opposite = self.integer_mask(cond.negated(), ty, left, Any(right));
                self.complement(opposite)
            }
        }
    }

    fn compare_into_mask(&mut self, cond: IntCond, ty: Type, operands: [Source; 2]) -> VReg {
        use IntCond::*;
        let code = match cond.unsigned() {
            Eq => 0,
            Ult => 1,
            Ule => 2,
            Ne => 4,
            Uge => 5,
            _ => 6,
        };
        let choices = if cond.is_signed() {
            [Vpcmpb, Vpcmpw, Vpcmpd, Vpcmpq]
        } else {
            [Vpcmpub, Vpcmpuw, Vpcmpud, Vpcmpuq]
        };
        let mask = self.simd_imm(for_lanes(ty, choices), &operands, code);
        self.spread(mask, ty)
    }

    /// All ones in each lane whose bit is set in a mask register.
    pub(crate) fn spread(&mut self, mask: VReg, ty: Type) -> VReg {
        let spread = for_lanes(ty, [Vpmovm2b, Vpmovm2w, Vpmovm2d, Vpmovm2q]);
        if self.can(spread) {
            return self.simd(spread, &[Reg(mask)]);
        }
        let ones = self.repeated_constant(u128::MAX);
        self.masked_move(ty, ones, Extras { mask: Some(mask), ..Extras::default() })
    }

    pub(crate) fn masked_move(&mut self, ty: Type, from: VReg, extras: Extras) -> VReg {
        self.simd_with(for_lanes(ty, [Vmovdqu8, Vmovdqu16, Vmovdqu32, Vmovdqu64]), &[Reg(from)], extras)
    }

    /// The lanes of `yes` where `mask` is set, and those of `no` elsewhere.
    pub(crate) fn blend(&mut self, mask: VReg, yes: VReg, no: VReg) -> VReg {
        const FIRST_CHOOSES: u8 = 0xca;
        if self.can(Vpternlogd) {
            return self.simd_imm(Vpternlogd, &[Reg(mask), Reg(yes), Any(no)], FIRST_CHOOSES);
        }
        let variable = if self.has_floats { Vblendvps } else { Vpblendvb };
        if self.can(variable) {
            return self.simd(variable, &[Reg(no), Any(yes), Reg(mask)]);
        }
        let (kept, others) = (self.packed(Pand, yes, mask), self.packed(Pandn, mask, no));
        self.packed(Por, kept, others)
    }

    /// The part of a vector of this width that has `size` and this number.
    pub(crate) fn part(&mut self, vector: VReg, size: Size, number: u8) -> VReg {
        if number == 0 { vector } else { self.by(self.extraction(size), vector, number) }
    }

    pub(crate) fn extraction(&self, size: Size) -> Simd {
        if size == Size::Ymm { Vextracti64x4 } else { self.either(Vextractf128, Vextracti128) }
    }

    /// The vector of this width with `new`, which has `size`, as the part with this number.
    pub(crate) fn with_part(&mut self, vector: VReg, new: Source, size: Size, number: u8) -> VReg {
        let insertion = if size == Size::Ymm { Vinserti64x4 } else { self.either(Vinsertf128, Vinserti128) };
        self.simd_imm(insertion, &[Reg(vector), new], number)
    }

    /// A narrower value as the low part of a vector of this width, with whatever is above it in its register.
    pub(crate) fn widened(&mut self, narrow: VReg) -> VReg {
        let width = self.width() as u8;
        let wide = self.new_vreg(RegClass::Vector, width);
        self.code.push(mir::Inst::copy(wide, narrow));
        wide
    }
}
