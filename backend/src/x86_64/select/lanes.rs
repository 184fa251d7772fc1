//! The operations that only move the lanes of vectors: into and out of scalars, halves and shuffles.

use psicc_middle::ir::{Op as IrOp, Type, Value};
use psicc_middle::machine::x86_64::shuffles::as_repeated;
use psicc_middle::machine::x86_64::simd::Simd::*;

use super::Selector;
use super::emitter::{Extras, exchanged, for_lanes, repeated};
use crate::mir::VReg;
use crate::x86_64::asm::{Address, Op, Size};
use crate::x86_64::recipe::Source::{self, Any, Mem, Reg};

/// The type of 128 bits with the lanes of `ty`.
fn block_of(ty: Type) -> Type {
    ty.lane().vector().expect("the lanes of a vector")
}

impl Selector<'_> {
    /// A vector register with the scalar in its lowest lane. An integer of 32 bits or more has zeros above.
    pub(super) fn lowest_lane(&mut self, scalar: Value) -> VReg {
        let source = match self.function.ty(scalar) {
            ty if ty.is_float() => return self.reg(scalar),
            Type::I32 | Type::I64 if self.ir.is_foldable_load(scalar) => self.reg_or_memory(scalar),
            _ => Reg(self.reg(scalar)),
        };
        self.out
            .at(Size::Xmm)
            .simd(if self.function.ty(scalar) == Type::I64 { Movq } else { Movd }, &[source])
    }

    pub(super) fn splat(&mut self, ty: Type, scalar: Value) -> VReg {
        if let Some(bits) = self.function.as_const(scalar) {
            return self.out.on(ty).repeated_constant(repeated(ty, bits as u64));
        }
        let from_memory = match ty.lane().bytes() {
            8 if ty.bytes() == 16 => MovddupLoad,
            _ => for_lanes(ty, [Vpbroadcastb, Vpbroadcastw, VbroadcastssLoad, VbroadcastsdLoad]),
        };
        if self.ir.is_foldable_load(scalar) && self.out.on(ty).can(from_memory) {
            let address = Mem(self.accessed(scalar));
            return self.out.on(ty).simd(from_memory, &[address]);
        }
        let from_general = for_lanes(
            ty,
            [VpbroadcastbGeneral, VpbroadcastwGeneral, VpbroadcastdGeneral, VpbroadcastqGeneral],
        );
        if ty.lane().is_int() && self.out.on(ty).can(from_general) {
            let general = Reg(self.reg(scalar));
            return self.out.on(ty).simd(from_general, &[general]);
        }
        let lowest = self.lowest_lane(scalar);
        self.spread_lowest(ty, lowest)
    }

    pub(super) fn spread_lowest(&mut self, ty: Type, mut lanes: VReg) -> VReg {
        let mut out = self.out.on(ty);
        let broadcast = match ty.lane() {
            Type::F32 => Vbroadcastss,
            Type::F64 if ty.bytes() == 16 => Movddup,
            Type::F64 => Vbroadcastsd,
            _ => for_lanes(ty, [Vpbroadcastb, Vpbroadcastw, Vpbroadcastd, Vpbroadcastq]),
        };
        if out.can(broadcast) {
            return out.simd(broadcast, &[Any(lanes)]);
        }
        if let Some(half) = ty.lane().filling(ty.bits() / 2).filter(|half| half.bytes() >= 16) {
            let both = self.spread_lowest(half, lanes);
            return self.out.on(ty).with_part(both, Reg(both), Size::of_vector(half.bytes()), 1);
        }
        if ty == Type::I8x16 {
            lanes = out.packed(Punpcklbw, lanes, lanes);
        }
        if ty.lanes() >= 8 {
            lanes = out.permute(Pshuflw, lanes, [0; 4]);
        }
        out.permute(Pshufd, lanes, if ty.lanes() == 2 { [0, 1, 0, 1] } else { [0; 4] })
    }

    pub(super) fn extract(&mut self, vector: Value, lane: u8) -> VReg {
        let (whole, vector) = (self.function.ty(vector), self.reg(vector));
        let (ty, each) = (whole.lane(), block_of(whole).lanes() as u8);
        let (vector, lane) = (self.out.on(whole).part(vector, Size::Xmm, lane / each), lane % each);
        let (mut out, direct) = (self.out.on(ty), for_lanes(ty, [Pextrb, Pextrw, Pextrd, Pextrq]));
        let lowest = match ty.bytes() {
            _ if lane == 0 => vector,
            _ if ty.is_int() && out.can(direct) => return out.by(direct, vector, lane),
            1 => {
                let word = out.by(Pextrw, vector, lane / 2);
                return if lane % 2 == 1 {
                    out.apply(Op::Shr, Size::Long, word, Source::Imm(8))
                } else {
                    word
                };
            }
            4 => out.permute(Pshufd, vector, [lane; 4]),
            _ => out.permute(Pshufd, vector, [2, 3, 2, 3]),
        };
        if ty.is_float() { lowest } else { self.out.out_of_vector(lowest, ty == Type::I64) }
    }

    /// Stores a part of a vector straight from its register, if an instruction can.
    pub(super) fn store_part(&mut self, address: Address<VReg>, value: Value) -> Option<()> {
        let inst = self.ir.inst(value);
        let (IrOp::ExtractLane(lane) | IrOp::Slice(lane)) = inst.op else { return None };
        let (ty, whole) = (inst.ty, self.function.ty(inst.args[0]));
        let (simd, ty, immediate) = match (ty, lane) {
            _ if !self.ir.is_sole(value) || ty.is_float() => return None,
            (Type::I32, 0) => (Movd, ty, None),
            (Type::I64, 0) => (Movq, ty, None),
            (Type::I8 | Type::I32 | Type::I64, _) if u32::from(lane) * ty.bytes() < 16 => {
                (for_lanes(ty, [Pextrb, Pextrb, Pextrd, Pextrq]), ty, Some(lane))
            }
            (_, 1..) if ty.is_vector() => (
                self.out.on(whole).extraction(Size::of_vector(ty.bytes())),
                whole,
                Some(lane / ty.lanes() as u8),
            ),
            _ => return None,
        };
        self.out.on(ty).can(simd).then(|| {
            let operands = [Mem(address), Reg(self.reg(inst.args[0]))];
            self.out.on(ty).store_with(simd, &operands, Extras { immediate, ..Extras::default() });
        })
    }

    /// A chain of insertions, which is done in each 128 bits by themselves.
    pub(super) fn insertions(&mut self, last: Value) -> VReg {
        let (ty, mut base) = (self.function.ty(last), last);
        let mut scalars = vec![None; ty.lanes() as usize];
        while let IrOp::InsertLane(lane) = self.ir.inst(base).op
            && (base == last || (ty.bytes() > 16 && self.ir.is_sole(base)))
        {
            scalars[usize::from(lane)].get_or_insert(self.ir.inst(base).args[1]);
            base = self.ir.inst(base).args[0];
        }
        let (block, mut whole) = (block_of(ty), None);
        let is_undefined = self.ir.inst(base).op == IrOp::Undef;
        let touches_all = scalars.chunks(block.lanes() as usize).all(|part| part.iter().any(Option::is_some));
        for (scalars, number) in scalars.chunks(block.lanes() as usize).zip(0..) {
            let is_open = is_undefined || (ty.bytes() > 16 && scalars.iter().all(Option::is_some));
            let mut part = None;
            for (scalar, lane) in
                scalars.iter().zip(0..).filter_map(|(scalar, lane)| Some(((*scalar)?, lane)))
            {
                let clears = self.ir.is_zero(base) && matches!(ty.lane(), Type::I32 | Type::I64);
                part = Some(match part {
                    None if lane == 0 && (is_open || clears) => self.lowest_lane(scalar),
                    _ => {
                        let old = part.unwrap_or_else(|| {
                            let base = self.reg(base);
                            self.out.on(ty).part(base, Size::Xmm, number)
                        });
                        self.insert(old, lane, scalar)
                    }
                });
            }
            let Some(part) = part else { continue };
            whole = Some(match whole {
                _ if ty == block => part,
                None if number == 0 && (is_undefined || touches_all) => self.out.on(ty).widened(part),
                _ => {
                    let old = whole.unwrap_or_else(|| self.reg(base));
                    self.out.on(ty).with_part(old, Reg(part), Size::Xmm, number)
                }
            });
        }
        whole.expect("something is inserted")
    }

    fn insert(&mut self, vector: VReg, lane: u8, scalar: Value) -> VReg {
        let ty = self.function.ty(scalar);
        let direct = for_lanes(ty, [Pinsrb, Pinsrw, Pinsrd, Pinsrq]);
        if ty.is_int() && self.out.on(ty).can(direct) {
            let source = self.reg_or_memory(scalar);
            return self.out.on(ty).simd_imm(direct, &[Reg(vector), source], lane);
        }
        if ty == Type::I8 {
            let (word, byte) = (self.out.on(ty).by(Pextrw, vector, lane / 2), self.zero_extended(scalar));
            let shift = 8 * i64::from(lane % 2);
            let kept = self.out.apply(Op::And, Size::Long, word, Source::Imm(0xff00 >> shift));
            let byte =
                if shift == 0 { byte } else { self.out.apply(Op::Shl, Size::Long, byte, Source::Imm(shift)) };
            let word = self.out.apply(Op::Or, Size::Long, kept, Any(byte));
            return self.out.on(ty).simd_imm(Pinsrw, &[Reg(vector), Reg(word)], lane / 2);
        }
        let (new, width) = (self.lowest_lane(scalar), ty.bytes() as u8);
        if ty == Type::F32 && lane > 0 && self.out.on(ty).can(Insertps) {
            return self.out.on(ty).simd_imm(Insertps, &[Reg(vector), Reg(new)], lane << 4);
        }
        let picks = std::array::from_fn(|byte| {
            let byte = byte as u8;
            Some(if byte / width == lane { 16 + byte % width } else { byte })
        });
        self.out.on(ty).shuffle_two([vector, new], picks)
    }

    pub(super) fn slice(&mut self, ty: Type, vector: Value, lane: u8) -> VReg {
        let (whole, vector) = (self.function.ty(vector), self.reg(vector));
        self.out.on(whole).part(vector, Size::of_vector(ty.bytes()), lane / ty.lanes() as u8)
    }

    pub(super) fn concatenation(&mut self, ty: Type, low: Value, high: Value) -> VReg {
        let half = Size::of_vector(ty.bytes() / 2);
        if let Some(load) = self.ir.repeated_load(low, high) {
            let address = Mem(self.accessed(load));
            return self.out.on(ty).simd(Vbroadcastf128, &[address]);
        }
        let low = match self.ir.inst(high).op {
            IrOp::Undef => self.reg(low),
            // An instruction of half the width clears the rest.
            _ if self.ir.is_zero(high) => {
                let low = self.reg_or_memory(low);
                self.out.at(half).simd(Movups, &[low])
            }
            _ => {
                let (low, high) = (self.reg(low), self.reg_or_memory(high));
                return self.out.on(ty).with_part(low, high, half, 1);
            }
        };
        self.out.on(ty).widened(low)
    }

    pub(super) fn shuffle(&mut self, first: Value, second: Value, picks: &[u8]) -> VReg {
        let (inputs, ty) = ([first, second], self.function.ty(first));
        let width = ty.bytes() as u8;
        let matters = |pick: &u8| self.ir.inst(inputs[usize::from(pick / width)]).op != IrOp::Undef;
        let picks: Vec<Option<u8>> = picks
            .iter()
            .map(|&pick| Some(if first == second { pick % width } else { pick }).filter(matters))
            .collect();
        let pattern = as_repeated(&picks).filter(|_| self.out.on(ty).can(Pslldq));
        let (input, pattern) = match (inputs.map(|input| self.ir.is_zero(input)), pattern) {
            ([false, true], Some(pattern)) => (first, pattern),
            ([true, false], Some(pattern)) => (second, exchanged(pattern)),
            _ => {
                let inputs = inputs.map(|input| self.reg(input));
                return self.out.on(ty).shuffle(inputs, &picks);
            }
        };
        let input = self.reg(input);
        self.out.on(ty).shuffle_with_zeros(input, pattern)
    }
}
