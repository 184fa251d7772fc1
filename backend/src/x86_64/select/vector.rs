//! Operations on 128-bit vectors, with SSE2 alone.
//!
//! SSE2 has gaps: no product of 32-bit lanes, no unsigned or 64-bit comparison, no shift of bytes. Each
//! is filled here with a short sequence. What has no such sequence was split into lanes beforehand, by
//! [`psicc_middle::legalize`].

use psicc_middle::ir::{IntCond, Op as IrOp, Type, Value};

use super::Selector;
use super::emitter::{exchanged, for_lanes, repeated};
use super::float::Nans;
use crate::mir::VReg;
use crate::x86_64::asm::{Op, Role, Size};
use crate::x86_64::recipe::Source;

const ADD: [Op; 4] = [Op::Paddb, Op::Paddw, Op::Paddd, Op::Paddq];
const SUBTRACT: [Op; 4] = [Op::Psubb, Op::Psubw, Op::Psubd, Op::Psubq];

impl Selector<'_> {
    pub(super) fn vector(&mut self, value: Value) -> VReg {
        let inst = self.ir.inst(value);
        let (ty, first) = (inst.ty, inst.args[0]);
        let op = match inst.op {
            IrOp::Add => for_lanes(ty, ADD),
            IrOp::Sub => for_lanes(ty, SUBTRACT),
            IrOp::And => return self.vector_conjunction(first, inst.args[1]),
            IrOp::Or => Op::Por,
            IrOp::Xor => Op::Pxor,
            IrOp::Mul if ty == Type::I16x8 => Op::Pmullw,
            IrOp::Mul => return self.vector_product(ty, first, inst.args[1]),
            IrOp::SMulHigh => Op::Pmulhw,
            IrOp::UMulHigh => Op::Pmulhuw,
            IrOp::SMin if ty == Type::I16x8 => Op::Pminsw,
            IrOp::SMax if ty == Type::I16x8 => Op::Pmaxsw,
            IrOp::UMin if ty == Type::I8x16 => Op::Pminub,
            IrOp::UMax if ty == Type::I8x16 => Op::Pmaxub,
            IrOp::SMin | IrOp::SMax | IrOp::UMin | IrOp::UMax => return self.vector_extremum(value),
            IrOp::Shl | IrOp::LShr | IrOp::AShr => return self.vector_shift(value),
            IrOp::Neg => {
                let (zero, operand) = (self.out.vector_constant(0, ty), self.reg(first));
                return self.out.packed(for_lanes(ty, SUBTRACT), zero, operand);
            }
            IrOp::Not => {
                let operand = self.reg(first);
                return self.out.complement(operand);
            }
            IrOp::ICmp(cond) => {
                let (left, right) = (self.reg(first), self.reg(inst.args[1]));
                return self.out.integer_mask(cond, ty, left, right);
            }
            IrOp::FCmp(cond) => return self.float_mask(cond, first, inst.args[1], Nans::of(inst)),
            IrOp::SIntToFloat | IrOp::FloatToSInt => {
                let source = self.reg_or_memory(first);
                return self.out.compute(
                    if ty == Type::F32x4 { Op::Cvtdq2ps } else { Op::Cvttps2dq },
                    Size::Long,
                    source,
                );
            }
            IrOp::Splat => return self.splat(ty, first),
            IrOp::ExtractLane(lane) => return self.extract(first, lane),
            IrOp::InsertLane(lane) => return self.insert(first, lane, inst.args[1]),
            IrOp::Shuffle(picks) => return self.shuffle(first, inst.args[1], self.function.wide(picks)),
            _ => return self.float(value),
        };
        self.vector_binary(op, first, inst.args[1])
    }

    fn vector_binary(&mut self, op: Op, left: Value, right: Value) -> VReg {
        let (left, right) =
            if op.row().role == Role::Commutes { self.ir.commuted(left, right) } else { (left, right) };
        let (left, right) = (self.reg(left), self.reg_or_memory(right));
        self.out.apply(op, Size::Long, left, right)
    }

    fn vector_conjunction(&mut self, left: Value, right: Value) -> VReg {
        match (self.ir.sole(left, IrOp::Not), self.ir.sole(right, IrOp::Not)) {
            (Some([inverted]), _) => self.vector_binary(Op::Pandn, inverted, right),
            (_, Some([inverted])) => self.vector_binary(Op::Pandn, inverted, left),
            _ => self.vector_binary(Op::Pand, left, right),
        }
    }

    fn vector_product(&mut self, ty: Type, left: Value, right: Value) -> VReg {
        let (left, right) = (self.reg(left), self.reg(right));
        if ty == Type::I8x16 {
            let even = self.out.packed(Op::Pmullw, left, right);
            let even = self.out.packed_with(Op::Pand, even, repeated(Type::I16x8, 0xff));
            let left = self.out.packed_shift(Op::Psrlw, left, 8);
            let right = self.out.packed_with(Op::Pand, right, repeated(Type::I16x8, 0xff00));
            let odd = self.out.packed(Op::Pmullw, left, right);
            return self.out.packed(Op::Por, even, odd);
        }
        let [left_high, right_high] =
            [left, right].map(|operand| self.out.permute(Op::Pshufd, operand, [1, 1, 3, 3]));
        if ty == Type::I32x4 {
            let products = [
                self.out.packed(Op::Pmuludq, left, right),
                self.out.packed(Op::Pmuludq, left_high, right_high),
            ];
            let [even, odd] = products.map(|product| self.out.permute(Op::Pshufd, product, [0, 2, 0, 2]));
            return self.out.packed(Op::Punpckldq, even, odd);
        }
        let crossed =
            [self.out.packed(Op::Pmuludq, left_high, right), self.out.packed(Op::Pmuludq, right_high, left)];
        let middle = self.out.packed(Op::Paddq, crossed[0], crossed[1]);
        let (high, low) =
            (self.out.packed_shift(Op::Psllq, middle, 32), self.out.packed(Op::Pmuludq, left, right));
        self.out.packed(Op::Paddq, low, high)
    }

    fn vector_extremum(&mut self, value: Value) -> VReg {
        let inst = self.ir.inst(value);
        let (left, right) = (self.reg(inst.args[0]), self.reg(inst.args[1]));
        let is_least = matches!(inst.op, IrOp::SMin | IrOp::UMin);
        let cond = if matches!(inst.op, IrOp::SMin | IrOp::SMax) { IntCond::Sgt } else { IntCond::Ugt };
        if (inst.ty, cond) == (Type::I16x8, IntCond::Ugt) {
            let excess = self.out.packed(Op::Psubusw, left, right);
            return if is_least {
                self.out.packed(Op::Psubw, left, excess)
            } else {
                self.out.packed(Op::Paddw, right, excess)
            };
        }
        let greater = self.out.integer_mask(cond, inst.ty, left, right);
        if is_least { self.out.blend(greater, right, left) } else { self.out.blend(greater, left, right) }
    }

    fn vector_shift(&mut self, value: Value) -> VReg {
        let inst = self.ir.inst(value);
        let (ty, operand) = (inst.ty, self.reg(inst.args[0]));
        let constant = self.ir.immediate(inst.args[1]).map(|count| count & i64::from(ty.lane().bits() - 1));
        let count = match constant {
            Some(count) => Source::Imm(count),
            None => Source::Reg(self.lowest_lane(inst.args[1])),
        };
        let is_missing = inst.op == IrOp::AShr && matches!(ty, Type::I8x16 | Type::I64x2);
        let op = match inst.op {
            IrOp::Shl => for_lanes(ty, [Op::Psllw, Op::Psllw, Op::Pslld, Op::Psllq]),
            IrOp::LShr => for_lanes(ty, [Op::Psrlw, Op::Psrlw, Op::Psrld, Op::Psrlq]),
            _ => for_lanes(ty, [Op::Psrlw, Op::Psraw, Op::Psrad, Op::Psrlq]),
        };
        let mut shifted = self.out.apply(op, Size::Long, operand, count);
        if let (Type::I8x16, Some(count)) = (ty, constant) {
            // Bytes move as words, and lose the bits that came from their neighbours.
            let kept = if inst.op == IrOp::Shl { 0xff << count } else { 0xff >> count };
            shifted = self.out.packed_with(Op::Pand, shifted, repeated(ty, kept));
        }
        if !is_missing {
            return shifted;
        }
        // Flipping the shifted sign bit and subtracting it spreads it upwards.
        let sign = 1 << (ty.lane().bits() - 1);
        let signs = self.out.vector_constant(repeated(ty, sign >> constant.unwrap_or(0)), ty);
        let signs = if constant.is_some() { signs } else { self.out.apply(op, Size::Long, signs, count) };
        let flipped = self.out.packed(Op::Pxor, shifted, signs);
        self.out.packed(for_lanes(ty, SUBTRACT), flipped, signs)
    }

    /// A vector register with the scalar in its lowest lane. An integer of 32 bits or more has zeros above.
    fn lowest_lane(&mut self, scalar: Value) -> VReg {
        let source = match self.function.ty(scalar) {
            ty if ty.is_float() => return self.reg(scalar),
            Type::I32 | Type::I64 if self.ir.is_foldable_load(scalar) => self.reg_or_memory(scalar),
            _ => Source::Reg(self.reg(scalar)),
        };
        self.out.compute(
            if self.function.ty(scalar) == Type::I64 { Op::Movq } else { Op::Movd },
            Size::Long,
            source,
        )
    }

    fn splat(&mut self, ty: Type, scalar: Value) -> VReg {
        if let Some(bits) = self.function.as_const(scalar) {
            return self.out.vector_constant(repeated(ty, bits as u64), ty);
        }
        let mut lanes = self.lowest_lane(scalar);
        if ty == Type::I8x16 {
            lanes = self.out.apply(Op::Punpcklbw, Size::Long, lanes, Source::Reg(lanes));
        }
        if ty.lanes() >= 8 {
            lanes = self.out.permute(Op::Pshuflw, lanes, [0; 4]);
        }
        self.out.permute(Op::Pshufd, lanes, if ty.lanes() == 2 { [0, 1, 0, 1] } else { [0; 4] })
    }

    fn extract(&mut self, vector: Value, lane: u8) -> VReg {
        let (ty, vector) = (self.function.ty(vector).lane(), self.reg(vector));
        let lowest = match ty.bytes() {
            _ if lane == 0 => vector,
            1 => {
                let word = self.out.extract_word(vector, lane / 2);
                return if lane % 2 == 1 {
                    self.out.apply(Op::Shr, Size::Long, word, Source::Imm(8))
                } else {
                    word
                };
            }
            2 => return self.out.extract_word(vector, lane),
            4 => self.out.permute(Op::Pshufd, vector, [lane; 4]),
            _ => self.out.permute(Op::Pshufd, vector, [2, 3, 2, 3]),
        };
        match ty {
            Type::F32 | Type::F64 => lowest,
            _ => self.out.compute(
                if ty == Type::I64 { Op::Movq } else { Op::Movd },
                Size::Long,
                Source::Reg(lowest),
            ),
        }
    }

    fn insert(&mut self, vector: Value, lane: u8, scalar: Value) -> VReg {
        let ty = self.function.ty(scalar);
        let is_zero = self.function.as_bits(vector) == Some(0) && matches!(ty, Type::I32 | Type::I64);
        if lane == 0 && (is_zero || self.ir.inst(vector).op == IrOp::Undef) {
            return self.lowest_lane(scalar);
        }
        let vector = self.reg(vector);
        let insert_word = |selector: &mut Self, word, index: u8| {
            selector.out.apply3(
                Op::Pinsrw,
                Size::Long,
                Source::Reg(vector),
                Source::Reg(word),
                Source::Imm(index.into()),
            )
        };
        match ty {
            Type::I8 => {
                let (word, byte) = (self.out.extract_word(vector, lane / 2), self.zero_extended(scalar));
                let shift = 8 * i64::from(lane % 2);
                let kept = self.out.apply(Op::And, Size::Long, word, Source::Imm(0xff00 >> shift));
                let byte = if shift == 0 {
                    byte
                } else {
                    self.out.apply(Op::Shl, Size::Long, byte, Source::Imm(shift))
                };
                let word = self.out.apply(Op::Or, Size::Long, kept, Source::Any(byte));
                insert_word(self, word, lane / 2)
            }
            Type::I16 => {
                let word = self.reg(scalar);
                insert_word(self, word, lane)
            }
            _ => {
                let (new, width) = (self.lowest_lane(scalar), ty.bytes() as u8);
                let picks = std::array::from_fn(|byte| {
                    let byte = byte as u8;
                    Some(if byte / width == lane { 16 + byte % width } else { byte })
                });
                // Only whole vectors may be read from where they are spilled.
                self.out.machine.vregs[new].size = 16;
                self.out.shuffle_two([vector, new], picks)
            }
        }
    }

    fn shuffle(&mut self, first: Value, second: Value, picks: u128) -> VReg {
        let inputs = [first, second];
        let picks = picks.to_le_bytes().map(|pick| {
            let pick = pick & if first == second { 15 } else { 31 };
            Some(pick).filter(|pick| self.ir.inst(inputs[usize::from(pick / 16)]).op != IrOp::Undef)
        });
        let (input, picks) = match inputs.map(|input| self.function.as_bits(input) == Some(0)) {
            [false, true] => (first, picks),
            [true, false] => (second, exchanged(picks)),
            _ => {
                let inputs = inputs.map(|input| self.reg(input));
                return self.out.shuffle_two(inputs, picks);
            }
        };
        let input = self.reg(input);
        self.out.shuffle_with_zeros(input, picks)
    }
}
