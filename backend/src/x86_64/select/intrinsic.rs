//! The rows of the machine's table of intrinsics, and the mask registers that some of them work with.
//!
//! The IR has a mask as an integer. One that a comparison makes and that only masks other instructions stays in its mask
//! register, and has no general one.

use psicc_middle::ir::{Intrinsic, Op as IrOp, Type, Value};
use psicc_middle::machine::x86_64::features::AVX512BW;
use psicc_middle::machine::x86_64::simd::{Kind, Layout, Simd, Traits};
use smallvec::SmallVec;

use super::Selector;
use super::condition::Test;
use super::emitter::Extras;
use crate::mir::{self, InstFlags, RegClass, VReg};
use crate::x86_64::asm::{Address, Cond, Inst, Op, Operand, Size};
use crate::x86_64::recipe::{Recipe, Source};
use crate::x86_64::registers::{RAX, RCX, RDX, VECTOR, xmm};
use crate::x86_64::types::size_of;

/// A use of a vector intrinsic.
#[derive(Clone, Copy)]
struct Call<'a> {
    simd: Simd,
    size: Size,
    operands: &'a [Value],
    /// The mask if there is one, and then perhaps the vector that gives the other lanes.
    masking: &'a [Value],
    immediate: Option<u8>,
    /// The upper byte of the immediate.
    mode: u8,
}

impl<'a> Selector<'a> {
    pub(super) fn intrinsic(&mut self, value: Value, intrinsic: Intrinsic) -> Option<VReg> {
        let Some(call) = self.vector_call(value) else {
            return self.integer_intrinsic(value, intrinsic.name);
        };
        let result = match call.simd.row().layout {
            Layout::Test => {
                let test = self.flags_test(value)?;
                return Some(self.truth_value(test));
            }
            Layout::Strings => self.compare_strings(call),
            // Some of its patterns cross no half, and then have a quicker instruction.
            _ if let (Simd::VpermqImm | Simd::VpermpdImm, Size::Ymm, Some(lanes), []) =
                (call.simd, call.size, call.immediate, call.masking)
                && lanes & 0xaa == 0xa0 =>
            {
                let picks: [Option<u8>; 32] =
                    std::array::from_fn(|at| Some((lanes >> (at / 8 * 2) & 3) * 8 + at as u8 % 8));
                let input = self.reg(call.operands[0]);
                self.out.on(self.function.ty(value)).shuffle([input; 2], &picks)
            }
            Layout::Gather | Layout::Scatter => return self.indexed_access(call),
            _ => self.plain_intrinsic(call)?,
        };
        if self.out.machine.class(result) != RegClass::Branch {
            return Some(result);
        }
        self.out.code.extend(self.masks.get(&value).map(|&wanted| mir::Inst::copy(wanted, result)));
        self.vregs[value].is_some().then(|| {
            let out = for_integer(self.function.ty(value), [Simd::KmovwOut, Simd::KmovdOut, Simd::KmovqOut]);
            self.out.at(Size::Xmm).simd(out, &[Source::Reg(result)])
        })
    }

    fn vector_call(&self, value: Value) -> Option<Call<'a>> {
        let inst = self.ir.inst(value);
        let IrOp::Native(intrinsic, bits) = inst.op else { return None };
        let (simd, operands) = (Simd::of(intrinsic)?, &inst.args[..intrinsic.operands.len()]);
        let types = || operands.iter().map(|&operand| self.function.ty(operand)).chain([inst.ty]);
        let size = match simd.row().kinds.contains(&Kind::Word) {
            true => types().filter(|ty| ty.is_int()).map(size_of).fold(Size::Long, Size::max),
            false => Size::of_vector(types().map(Type::bytes).fold(0, u32::max)),
        };
        // AVX has these under other opcodes.
        let modern = match simd {
            Simd::Pblendvb => Simd::Vpblendvb,
            Simd::Blendvps => Simd::Vblendvps,
            Simd::Blendvpd => Simd::Vblendvpd,
            other => other,
        };
        let simd = if modern.exists(16, self.out.features) { modern } else { simd };
        let (masking, bits) = match &inst.args[operands.len()..] {
            [masking @ .., late] if intrinsic.has_immediate && bits.is_none() => {
                (masking, (self.ir.immediate(*late)? as u8).into())
            }
            masking => (masking, bits.unwrap_or(0)),
        };
        let [immediate, mode] = bits.to_le_bytes();
        Some(Call {
            simd,
            size,
            operands,
            masking,
            immediate: intrinsic.has_immediate.then_some(immediate),
            mode,
        })
    }

    fn plain_intrinsic(
        &mut self,
        Call { simd, size, operands, masking, immediate, mode }: Call,
    ) -> Option<VReg> {
        let row = simd.row();
        let rounding = (mode != 0).then_some(mode & 3);
        let commutes = row.has(Traits::COMMUTES) && !row.has(Traits::XMM);
        let operands: SmallVec<[Value; 3]> = match *operands {
            [only] if row.has(Traits::ALONE) => [only; 2][..].into(),
            [left, right] if commutes => <[Value; 2]>::from(self.ir.commuted(left, right))[..].into(),
            _ => operands.into(),
        };
        let first = usize::from(row.layout != Layout::Accumulate && !row.has(Traits::STORES));
        let last = operands.last().filter(|_| rounding.is_none());
        let lane = last.and_then(|&last| self.broadcast(simd, size, last, !masking.is_empty()));
        let source = |(&operand, position): (&Value, usize)| match row.kinds.get(position) {
            _ if let Some((_, lane)) = lane.filter(|_| position == row.rm_position()) => lane,
            _ if position == row.rm_position() && row.traits.intersects(Traits::LOADS | Traits::STORES) => {
                Source::Mem(self.address(operand, 0))
            }
            Some(Kind::Mask) => Source::Reg(self.mask_reg(operand)),
            Some(_) if rounding.is_none() => self.source_for(simd, size, position, operand),
            _ => Source::Reg(self.reg(operand)),
        };
        let sources: SmallVec<[Source; 3]> = operands.iter().zip(first..).map(source).collect();
        let mask = masking.first().map(|&mask| self.mask_reg(mask));
        let (merges, others) = match masking.get(1) {
            Some(&others) if row.layout != Layout::Accumulate => (true, Some(self.reg(others))),
            Some(&others) if self.ir.uncast(others) != self.ir.uncast(operands[0]) => {
                (false, Some(self.reg(others)))
            }
            Some(_) if let Source::Reg(first) = sources[0] => (true, Some(first)),
            _ => (true, None),
        };
        let extras =
            Extras { immediate, rounding, mask, others, keeps_order: !commutes, broadcast: lane.is_some() };
        let simd = lane.map_or(simd, |it| it.0);
        let mut out = self.out.at(size);
        if row.has(Traits::STORES) {
            out.store_with(simd, &sources, extras);
            return None;
        }
        let result = out.simd_with(simd, &sources, Extras { others: others.filter(|_| merges), ..extras });
        Some(match row.to {
            _ if merges => result,
            Type::F32 | Type::F64 if row.has(Traits::XMM) => {
                let merge = if row.to == Type::F32 { Simd::Movss } else { Simd::Movsd };
                out.simd_with(merge, &[Source::Reg(result); 2], Extras { mask, others, ..Extras::default() })
            }
            lane => out.masked_move(lane, result, Extras { mask, others, ..Extras::default() }),
        })
    }

    /// A mask register with the bits of an integer, and perhaps any above them.
    pub(super) fn mask_reg(&mut self, value: Value) -> VReg {
        let inst = self.ir.inst(value);
        let pick = |choices: [Simd; 2]| choices[usize::from(inst.ty > Type::I16 && self.out.has(AVX512BW))];
        let (simd, size) = match inst.op {
            IrOp::Trunc => return self.mask_reg(inst.args[0]),
            IrOp::Const(bits) => return self.out.mask_constant(bits),
            IrOp::Not if self.ir.is_born_in_mask(inst.args[0]) => {
                (pick([Simd::Knotw, Simd::Knotq]), Size::Xmm)
            }
            _ if !self.ir.is_born_in_mask(value) => {
                // All its uses share one move, unless that would run more often than this use.
                let is_shared = matches!(inst.op, IrOp::Param(_))
                    || !inst.op.is_floating() && self.ir.facts.frequency(inst.block) <= self.ir.frequency();
                return match is_shared && self.options.is_optimising() {
                    true => *self
                        .moved_masks
                        .entry(value)
                        .or_insert_with(|| self.out.new_vreg(RegClass::Branch, 8)),
                    false => self.mask_from_general(value),
                };
            }
            IrOp::ZExt => return self.mask_reg(inst.args[0]),
            IrOp::And => (pick([Simd::Kandw, Simd::Kandq]), Size::Ymm),
            IrOp::Or => (pick([Simd::Korw, Simd::Korq]), Size::Ymm),
            IrOp::Xor => (pick([Simd::Kxorw, Simd::Kxorq]), Size::Ymm),
            _ => return *self.masks.entry(value).or_insert_with(|| self.out.new_vreg(RegClass::Branch, 8)),
        };
        let sources: SmallVec<[Source; 2]> =
            inst.args.iter().map(|&arg| Source::Reg(self.mask_reg(arg))).collect();
        self.out.at(size).simd(simd, &sources)
    }

    fn mask_from_general(&mut self, value: Value) -> VReg {
        let is_long = self.function.ty(value) > Type::I16 && self.out.has(AVX512BW);
        let general = Source::Reg(self.reg(value));
        self.out.at(Size::Xmm).simd(if is_long { Simd::KmovqIn } else { Simd::KmovwIn }, &[general])
    }

    /// Emits the move that the uses of `value` as a mask have asked for, if they have. Its definition is selected next.
    pub(super) fn move_to_mask(&mut self, value: Value) {
        let Some(wanted) = self.moved_masks.remove(&value) else { return };
        let (start, moved) = (self.out.code.len(), self.mask_from_general(value));
        self.out.code.push(mir::Inst::copy(wanted, moved));
        self.out.code[start..].reverse();
    }

    /// The test whether `value` is not zero, if it is an intrinsic that gives a flag, or a mask.
    pub(super) fn flags_test(&mut self, value: Value) -> Option<Test> {
        if self.ir.is_born_in_mask(value) && self.ir.inst(value).block == self.ir.inst(self.ir.root).block {
            let (mask, is_long) = (Source::Reg(self.mask_reg(value)), self.out.has(AVX512BW));
            let test = Op::Vector(if is_long { Simd::Kortestq } else { Simd::Kortestw });
            return Some(Test::new(test, Size::Xmm, mask, mask, Cond::NotEqual));
        }
        let call = self.vector_call(value).filter(|call| call.simd.row().layout == Layout::Test)?;
        let [left, right] = [0, 1].map(|side| match call.simd.row().kinds[side] {
            Kind::Mask => Source::Reg(self.mask_reg(call.operands[side])),
            _ => Source::Reg(self.reg(call.operands[side])),
        });
        Some(Test::new(
            Op::Vector(call.simd),
            call.size,
            left,
            right,
            call.condition().unwrap_or(Cond::Equal),
        ))
    }

    fn compare_strings(&mut self, call: Call) -> VReg {
        let gives_mask = matches!(call.simd, Simd::Pcmpestrm | Simd::Pcmpistrm);
        let (mut recipe, mut operands) = (Recipe::new(InstFlags::PURE), SmallVec::<[Operand; 2]>::new());
        let result = if gives_mask { self.out.new_vector() } else { self.out.new_general() };
        recipe.operand(mir::Operand::write(result).fixed(if gives_mask { xmm(0) } else { RCX }));
        let flag = call.condition().map(|cond| (cond, self.out.new_general()));
        let flag_register = flag.map(|(_, vreg)| recipe.write(vreg));
        let mut lengths = [RAX, RDX].into_iter();
        for &operand in call.operands {
            let read = mir::Operand::read(self.reg(operand));
            match self.function.ty(operand).is_int().then(|| lengths.next()).flatten() {
                Some(register) => _ = recipe.operand(read.fixed(register)),
                None => operands.push(recipe.operand(read).into()),
            }
        }
        let compare = Inst::vector(call.simd, call.size, [operands[0], operands[1]]);
        recipe.push(compare.with_immediate(call.immediate.unwrap_or(0)));
        if let Some(((cond, _), register)) = flag.zip(flag_register) {
            recipe.push(Inst::unary(Op::Set, Size::Byte, register).when(cond));
            recipe.push(Inst::binary(Op::Movzb, Size::Long, register, register));
        }
        self.out.commit(recipe);
        flag.map_or(result, |flag| flag.1)
    }

    /// A gather or a scatter. It uses up its mask, and its result must not share a register with its indices.
    fn indexed_access(&mut self, Call { simd, size, operands, immediate, .. }: Call) -> Option<VReg> {
        let (data, base, indices, mask) = match *operands {
            [old, base, indices, mask] if simd.row().layout == Layout::Gather => (old, base, indices, mask),
            _ => (operands[2], operands[0], operands[1], operands[3]),
        };
        let is_in_vector = !self.function.ty(mask).is_int();
        let mask = if is_in_vector { self.reg(mask) } else { self.mask_reg(mask) };
        let [data, base, indices] = [data, base, indices].map(|operand| self.reg(operand));
        let (mut out, mut recipe) = (self.out.at(size), Recipe::default());
        let result = (simd.row().layout == Layout::Gather).then(|| out.new_result(simd.row().kinds[0]));
        let data = Operand::Reg(match result {
            Some(result) => recipe.update(result, data),
            None => recipe.read(data),
        });
        let mask =
            recipe.update(out.new_result(if is_in_vector { simd.row().kinds[0] } else { Kind::Mask }), mask);
        let shift = immediate.unwrap_or(1).trailing_zeros().min(3) as u8;
        let address = recipe.late_source(Source::Mem(Address::indexed(base, indices, shift)));
        let mut inst =
            Inst::vector(simd, size, if result.is_some() { [data, address] } else { [address, data] });
        if is_in_vector {
            inst.operands[2] = mask.into();
        } else {
            inst.decoration.mask = Some(mask);
        }
        recipe.push(inst);
        out.commit(recipe);
        result
    }

    fn integer_intrinsic(&mut self, value: Value, name: &str) -> Option<VReg> {
        let inst = self.ir.inst(value);
        let Some(op) = Op::from_mnemonic(name).filter(|op| !matches!(op, Op::Adc | Op::Sbb)) else {
            return self.carrying(value);
        };
        let size = || size_of(self.function.ty(inst.args[0]));
        Some(match (op, &inst.args[..]) {
            (Op::Crc32, &[sum, data]) => {
                let (sum, source) = (self.reg(sum), self.reg_or_memory(data));
                self.out.apply(op, size_of(self.function.ty(data)), sum, source)
            }
            (_, &[operand]) => self.count_bits(op, operand),
            (Op::Pdep | Op::Pext, &[bits, mask]) => {
                let (size, bits, mask) = (size(), Source::Reg(self.reg(bits)), Source::Any(self.reg(mask)));
                self.out.apply3(op, size, bits, mask, Source::None)
            }
            (_, &[bits, control]) => {
                let (size, bits, control) =
                    (size(), self.reg_or_memory(bits), Source::Reg(self.reg(control)));
                self.out.apply3(op, size, bits, control, Source::None)
            }
            _ => {
                let mut recipe = Recipe::default();
                recipe.clobbers = VECTOR;
                recipe.push(Inst::bare(op));
                self.out.commit(recipe);
                return None;
            }
        })
    }
}

impl Call<'_> {
    fn condition(&self) -> Option<Cond> {
        Cond::ALL.get(usize::from(self.mode).checked_sub(1)?).copied()
    }
}

/// The one of three instructions, for 16, 32 and 64 bits, that holds an integer of this type.
fn for_integer(ty: Type, choices: [Simd; 3]) -> Simd {
    choices[ty.bytes().ilog2().saturating_sub(1) as usize]
}
