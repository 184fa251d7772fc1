//! Arithmetic on vectors.
//!
//! Most operations are one instruction, which the table finds by its meaning. The gaps of the older extensions, such as
//! SSE2's lack of a product of 32-bit lanes, are filled here with short sequences. What has no such sequence was taken
//! apart beforehand, by [`psicc_middle::legalize`].

use psicc_middle::ir::{IntCond, Op as IrOp, Type, Value};
use psicc_middle::machine::x86_64::features::AVX512F;
use psicc_middle::machine::x86_64::simd::Simd::{self, *};
use psicc_middle::machine::x86_64::simd::Traits;
use smallvec::SmallVec;

use super::Selector;
use super::emitter::{Extras, for_lanes, repeated};
use super::float::Nans;
use crate::mir::VReg;
use crate::x86_64::asm::Size;
use crate::x86_64::recipe::Source::{self, Any, Reg};

const SUBTRACT: [Simd; 4] = [Psubb, Psubw, Psubd, Psubq];

impl Selector<'_> {
    pub(super) fn vector(&mut self, value: Value) -> VReg {
        let inst = self.ir.inst(value);
        let (ty, first) = (inst.ty, inst.args[0]);
        match inst.op {
            IrOp::And | IrOp::Or | IrOp::Xor | IrOp::Not => self.logic(value),
            IrOp::Shl | IrOp::LShr | IrOp::AShr if !self.function.ty(inst.args[1]).is_vector() => {
                self.vector_shift(value)
            }
            IrOp::Neg => {
                let (zero, operand) = (self.out.on(ty).repeated_constant(0), self.reg_or_memory(first));
                self.out.on(ty).simd(for_lanes(ty, SUBTRACT), &[Reg(zero), operand])
            }
            IrOp::ICmp(cond) => {
                let (left, right) = (self.reg(first), self.reg_or_memory(inst.args[1]));
                self.out.on(ty).integer_mask(cond, ty, left, right)
            }
            IrOp::FCmp(cond) => self.float_mask(cond, first, inst.args[1], Nans::of(inst)),
            IrOp::FNeg | IrOp::FAbs | IrOp::Fma => self.float(value),
            IrOp::Splat => self.splat(ty, first),
            IrOp::ExtractLane(lane) => self.extract(first, lane),
            IrOp::InsertLane(_) => self.insertions(value),
            IrOp::Slice(lane) => self.slice(ty, first, lane),
            IrOp::Concat => self.concatenation(ty, first, inst.args[1]),
            IrOp::Shuffle(picks) => self.shuffle(first, inst.args[1], self.function.wide_bytes(picks)),
            IrOp::Mul if let Some(product) = self.product_of_halves(ty, first, inst.args[1]) => product,
            op => match Simd::doing(op, self.function.ty(first), ty, self.out.features) {
                Some(simd) => self.one_instruction(simd, value),
                None if op == IrOp::Mul => self.vector_product(ty, first, inst.args[1]),
                None => self.vector_extremum(value),
            },
        }
    }

    fn one_instruction(&mut self, simd: Simd, value: Value) -> VReg {
        let inst = self.ir.inst(value);
        let (first, ty) = (inst.args[0], inst.ty);
        let Some(&second) = inst.args.get(1) else {
            let size = Size::of_vector(ty.bytes().max(self.function.ty(first).bytes()));
            let source = self.source_for(simd, size, 1, first);
            return self.out.at(size).simd(simd, &[source]);
        };
        let result = self.vector_binary(simd, ty, first, second);
        if !matches!(inst.op, IrOp::SNarrow | IrOp::UNarrow) || ty.bytes() == 16 {
            return result;
        }
        // Each 128 bits have a quadword from either operand.
        let half = ty.bytes() as u8 / 2;
        let picks = (0..2 * half).map(|at| Some(at % half / 8 * 16 + at / half * 8 + at % 8));
        self.out.on(ty).shuffle([result; 2], &picks.collect::<Vec<_>>())
    }

    fn vector_binary(&mut self, simd: Simd, ty: Type, left: Value, right: Value) -> VReg {
        let (left, right) =
            if simd.row().has(Traits::COMMUTES) { self.ir.commuted(left, right) } else { (left, right) };
        self.ending_in_memory(simd, ty, &[left, right], None)
    }

    /// An instruction whose last source may be read from memory, whole or as one lane.
    pub(super) fn ending_in_memory(
        &mut self,
        simd: Simd,
        ty: Type,
        operands: &[Value],
        immediate: Option<u8>,
    ) -> VReg {
        let (&last, first) = operands.split_last().expect("there is a source");
        let mut sources: SmallVec<[Source; 3]> =
            first.iter().map(|&operand| Reg(self.reg(operand))).collect();
        let lane = self.broadcast(simd, Size::of_vector(ty.bytes()), last, false);
        sources.push(lane.map_or_else(|| self.reg_or_memory(last), |it| it.1));
        let extras = Extras { immediate, broadcast: lane.is_some(), ..Extras::default() };
        self.out.on(ty).simd_with(lane.map_or(simd, |it| it.0), &sources, extras)
    }

    /// If all lanes of the last source are one number in memory: the instruction that can read it there, and its address.
    /// Under a mask the size of the lanes shows, so the instruction has to stay.
    pub(super) fn broadcast(
        &mut self,
        simd: Simd,
        size: Size,
        value: Value,
        is_masked: bool,
    ) -> Option<(Simd, Source)> {
        let features = self.out.features;
        features.contains(AVX512F).then_some(())?;
        let reading = |bytes| {
            simd.broadcasting(bytes).filter(|&it| {
                (it == simd || !is_masked) && it.row().encoding(size.width(), features, true).is_ok()
            })
        };
        if let Some(load) = self.ir.splat_load(value) {
            return Some((reading(self.function.ty(load).bytes())?, Source::Mem(self.accessed(load))));
        }
        let bytes = self.ir.vector_bytes(value).filter(|&bytes| self.out.reads_constant_in_place(bytes))?;
        let repeats = |&length: &usize| bytes.chunks(length).all(|lane| lane == &bytes[..length]);
        let (simd, length) =
            [4, 8].into_iter().filter(repeats).find_map(|length| Some((reading(length as u32)?, length)))?;
        Some((simd, Source::Mem(self.out.pooled(&bytes[..length]))))
    }

    /// The operand in this position of an instruction, from memory if the instruction reads no more than the load.
    pub(super) fn source_for(&mut self, simd: Simd, size: Size, position: usize, value: Value) -> Source {
        let row = simd.row();
        let Some(read) = row.kinds[position].vector_bytes(size.width()) else { return Any(self.reg(value)) };
        if position != row.rm_position() || row.has(Traits::REGISTERS) {
            return Reg(self.reg(value));
        }
        // Without VEX, only what has less than 16 bytes may be anywhere.
        let is_free = read < 16 || !simd.row().is_legacy_only(self.out.features);
        match self.ir.load_under(value, read) {
            Some((load, align)) if is_free || align >= 16 => Source::Mem(self.accessed(load)),
            Some(_) => Any(self.reg(value)),
            None if self.function.ty(value).bytes() >= read && self.ir.is_constant(value) => {
                self.reg_or_memory(value)
            }
            None => Any(self.reg(value)),
        }
    }

    fn logic(&mut self, value: Value) -> VReg {
        let inst = self.ir.inst(value);
        let (ty, left) = (inst.ty, inst.args[0]);
        if let Some(result) = self.rotation(value).or_else(|| self.ternary_logic(value)) {
            return result;
        }
        let Some(&right) = inst.args.get(1) else {
            let operand = self.reg(left);
            return self.out.on(ty).complement(operand);
        };
        let (floats, integers, left, right) = match (inst.op, self.ir.inverse(left), self.ir.inverse(right)) {
            (IrOp::And, Some(inverted), _) => (Andnps, Pandn, inverted, right),
            (IrOp::And, _, Some(inverted)) => (Andnps, Pandn, inverted, left),
            (IrOp::And, ..) => (Andps, Pand, left, right),
            (IrOp::Or, ..) => (Orps, Por, left, right),
            _ => (Xorps, Pxor, left, right),
        };
        let has_floats =
            [left, right].iter().any(|&side| self.function.ty(self.ir.uncast(side)).lane().is_float());
        let simd = self.out.on(ty).first_of(if has_floats { [floats, integers] } else { [integers, floats] });
        self.vector_binary(simd, ty, left, right)
    }

    /// Two shifts of one vector by constants, whose results make up a whole lane.
    fn rotation(&mut self, value: Value) -> Option<VReg> {
        let inst = self.ir.inst(value);
        if !matches!(inst.op, IrOp::Or | IrOp::Xor) || !self.out.on(inst.ty).can(Vprold) {
            return None;
        }
        let mut shifts = [0, 1].map(|side| self.ir.inst(self.ir.uncast(inst.args[side])));
        shifts.sort_by_key(|shift| shift.op != IrOp::Shl);
        let ([up, down], ty) = (shifts, shifts[0].ty);
        let is_pair = (up.op, down.op, down.ty) == (IrOp::Shl, IrOp::LShr, ty)
            && self.ir.uncast(up.args[0]) == self.ir.uncast(down.args[0]);
        let (by, back) =
            is_pair.then(|| self.ir.immediate(up.args[1]).zip(self.ir.immediate(down.args[1])))??;
        (by + back == i64::from(ty.lane().bits()) && ty.lane().bits() >= 32).then(|| {
            let operand = Any(self.reg(up.args[0]));
            self.out.on(ty).simd_imm(
                if ty.lane() == Type::I32 { Vprold } else { Vprolq },
                &[operand],
                by as u8,
            )
        })
    }

    /// Several logical operations on at most three vectors, as their truth table.
    fn ternary_logic(&mut self, value: Value) -> Option<VReg> {
        let ty = self.function.ty(value);
        self.out.on(ty).can(Vpternlogd).then_some(())?;
        let (table, leaves) = self.ir.truth_table(value)?;
        Some(self.ending_in_memory(Vpternlogd, ty, &leaves, Some(table)))
    }

    /// A product of 64-bit lanes that are known to have only 32 bits.
    fn product_of_halves(&mut self, ty: Type, left: Value, right: Value) -> Option<VReg> {
        let (simd, [left, right]) =
            [(Pmuludq, false), (Pmuldq, true)].into_iter().find_map(|(simd, signed)| {
                let halves = [self.ir.low_halves(left, signed)?, self.ir.low_halves(right, signed)?];
                self.out.on(ty).can(simd).then_some((simd, halves))
            })?;
        let (left, right) = (self.reg(left), self.reg(right));
        Some(self.out.on(ty).packed(simd, left, right))
    }

    fn vector_product(&mut self, ty: Type, left: Value, right: Value) -> VReg {
        let (left, right) = (self.reg(left), self.reg(right));
        let mut out = self.out.on(ty);
        if ty.lane() == Type::I8 {
            let even = out.packed(Pmullw, left, right);
            let even = out.packed_with(Pand, even, repeated(Type::I16, 0xff));
            let left = out.by(PsrlwImm, left, 8);
            let right = out.packed_with(Pand, right, repeated(Type::I16, 0xff00));
            let odd = out.packed(Pmullw, left, right);
            return out.packed(Por, even, odd);
        }
        let [left_high, right_high] = [left, right].map(|operand| out.permute(Pshufd, operand, [1, 1, 3, 3]));
        if ty.lane() == Type::I32 {
            let products = [out.packed(Pmuludq, left, right), out.packed(Pmuludq, left_high, right_high)];
            let [even, odd] = products.map(|product| out.permute(Pshufd, product, [0, 2, 0, 2]));
            return out.packed(Punpckldq, even, odd);
        }
        let crossed = [out.packed(Pmuludq, left_high, right), out.packed(Pmuludq, right_high, left)];
        let middle = out.packed(Paddq, crossed[0], crossed[1]);
        let (high, low) = (out.by(PsllqImm, middle, 32), out.packed(Pmuludq, left, right));
        out.packed(Paddq, low, high)
    }

    fn vector_extremum(&mut self, value: Value) -> VReg {
        let inst = self.ir.inst(value);
        let (left, right) = (self.reg(inst.args[0]), self.reg(inst.args[1]));
        let is_least = matches!(inst.op, IrOp::SMin | IrOp::UMin);
        let cond = if matches!(inst.op, IrOp::SMin | IrOp::SMax) { IntCond::Sgt } else { IntCond::Ugt };
        let mut out = self.out.on(inst.ty);
        if (inst.ty.lane(), cond) == (Type::I16, IntCond::Ugt) {
            let excess = out.packed(Psubusw, left, right);
            return if is_least { out.packed(Psubw, left, excess) } else { out.packed(Paddw, right, excess) };
        }
        let greater = out.integer_mask(cond, inst.ty, left, Any(right));
        if is_least { out.blend(greater, right, left) } else { out.blend(greater, left, right) }
    }

    /// A shift by one count for all lanes.
    fn vector_shift(&mut self, value: Value) -> VReg {
        let inst = self.ir.inst(value);
        let (ty, operand) = (inst.ty, self.reg(inst.args[0]));
        let constant =
            self.ir.immediate(inst.args[1]).map(|count| count as u8 & (ty.lane().bits() - 1) as u8);
        let count = constant.ok_or_else(|| self.lowest_lane(inst.args[1]));
        let mut out = self.out.on(ty);
        let is_missing =
            inst.op == IrOp::AShr && (ty.lane() == Type::I8 || (ty.lane() == Type::I64 && !out.can(Vpsraq)));
        let (by_constant, by_register) = match inst.op {
            IrOp::Shl => ([PsllwImm, PsllwImm, PslldImm, PsllqImm], [Psllw, Psllw, Pslld, Psllq]),
            IrOp::AShr if !is_missing => {
                ([PsrawImm, PsrawImm, PsradImm, VpsraqImm], [Psraw, Psraw, Psrad, Vpsraq])
            }
            _ => ([PsrlwImm, PsrlwImm, PsrldImm, PsrlqImm], [Psrlw, Psrlw, Psrld, Psrlq]),
        };
        let mut shifted = match count {
            Ok(count) => out.by(for_lanes(ty, by_constant), operand, count),
            Err(count) => out.packed(for_lanes(ty, by_register), operand, count),
        };
        if let (Type::I8, Some(count)) = (ty.lane(), constant) {
            // Bytes move as words, and lose the bits that came from their neighbours.
            let kept = if inst.op == IrOp::Shl { 0xff << count } else { 0xff >> count };
            shifted = out.packed_with(Pand, shifted, repeated(ty, kept));
        }
        if !is_missing {
            return shifted;
        }
        // Flipping the shifted sign bit and subtracting it spreads it upwards.
        let signs = out.repeated_constant(repeated(ty, 1 << (ty.lane().bits() - 1) >> constant.unwrap_or(0)));
        let signs = count.map_or_else(|count| out.packed(Psrlq, signs, count), |_| signs);
        let flipped = out.packed(Pxor, shifted, signs);
        out.packed(for_lanes(ty, SUBTRACT), flipped, signs)
    }
}
