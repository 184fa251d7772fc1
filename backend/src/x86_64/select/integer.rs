//! Integer arithmetic, and the logic of predicates.
//!
//! Bytes and words are computed in 32 bits, which is shorter and never waits for a register's old upper
//! part. Only what depends on the upper bits (right shifts, division) extends its operands first.

use psicc_middle::ir::{Op as IrOp, Type, Value};
use psicc_middle::machine::x86_64::features;

use super::Selector;
use super::matcher::Terms;
use crate::mir::{self, InstFlags, VReg};
use crate::x86_64::asm::{Address, Cond, Inst, Op, Size};
use crate::x86_64::recipe::{Recipe, Source};
use crate::x86_64::registers::{RAX, RCX, RDX};
use crate::x86_64::types::size_of;

/// How many instructions back to look for the other half of a division or a wide product.
pub(super) const PARTNER_DISTANCE: usize = 24;

impl Selector<'_> {
    pub(super) fn integer(&mut self, value: Value) -> Option<VReg> {
        let inst = self.ir.inst(value);
        let size = size_of(inst.ty).widened();
        let first = inst.args[0];
        Some(match inst.op {
            IrOp::Add if let Some(term) = self.ir.term_compared_with(value) => {
                self.binary(Op::Add, if term == first { inst.args[1] } else { first }, term)
            }
            IrOp::Add | IrOp::PtrAdd => self.sum(first, inst.args[1]),
            IrOp::Sub => self.difference(first, inst.args[1]),
            IrOp::Mul if self.partner(value).is_none() && !self.deferred.contains_key(&value) => {
                self.product(first, inst.args[1])
            }
            IrOp::Mul
            | IrOp::SMulHigh
            | IrOp::UMulHigh
            | IrOp::SDiv
            | IrOp::UDiv
            | IrOp::SRem
            | IrOp::URem => {
                return self.double_width(value);
            }
            IrOp::And => self.conjunction(first, inst.args[1]),
            IrOp::Or => self.bitwise(Op::Or, first, inst.args[1]),
            IrOp::Xor => self.bitwise(Op::Xor, first, inst.args[1]),
            IrOp::SMin | IrOp::SMax | IrOp::UMin | IrOp::UMax => self.extremum(value),
            IrOp::Shl | IrOp::LShr | IrOp::AShr | IrOp::RotateLeft | IrOp::RotateRight => self.shift(value),
            IrOp::Not if inst.ty == Type::Pred => self.comparison_result(value),
            IrOp::Neg | IrOp::Not => {
                let operand = self.reg(first);
                self.out.apply(
                    if inst.op == IrOp::Neg { Op::Neg } else { Op::Not },
                    size,
                    operand,
                    Source::None,
                )
            }
            IrOp::Clz if !self.out.has(features::LZCNT) => {
                let highest = self.count_bits(Op::Bsr, first);
                self.out.apply(Op::Xor, Size::Long, highest, Source::Imm(i64::from(size.bits()) - 1))
            }
            IrOp::Clz => self.count_bits(Op::Lzcnt, first),
            // A processor without `tzcnt` runs it as `bsf`, which differs only for zero.
            IrOp::Ctz => self.count_bits(Op::Tzcnt, first),
            IrOp::Popcount => self.count_bits(Op::Popcnt, first),
            IrOp::ByteSwap
                if inst.ty != Type::I16
                    && self.out.has(features::MOVBE)
                    && self.ir.is_foldable_load(first) =>
            {
                let source = self.reg_or_memory(first);
                self.out.compute(Op::Movbe, size, source)
            }
            IrOp::ByteSwap => {
                let operand = self.reg(first);
                match inst.ty {
                    Type::I16 => self.out.apply(Op::Rol, Size::Word, operand, Source::Imm(8)),
                    _ => self.out.apply(Op::Bswap, size, operand, Source::None),
                }
            }
            IrOp::ZExt => self.zero_extended(first),
            IrOp::SExt => self.sign_extended(first, size),
            op => unreachable!("{op:?} is no integer operation"),
        })
    }

    /// An operand of an operation that is done in at least 32 bits.
    pub(super) fn wide_source(&mut self, value: Value) -> Source {
        let ty = self.function.ty(value);
        match self.ir.immediate(value) {
            _ if size_of(ty) >= Size::Long => self.source(value),
            Some(bits) => Source::Imm(ty.unsigned(bits) as i64),
            None => Source::Any(self.reg(value)),
        }
    }

    fn binary(&mut self, op: Op, left: Value, right: Value) -> VReg {
        let size = size_of(self.function.ty(left)).widened();
        let (left, right) = (self.reg(left), self.wide_source(right));
        self.out.apply(op, size, left, right)
    }

    fn sum(&mut self, left: Value, right: Value) -> VReg {
        let (left, right) = self.ir.commuted(left, right);
        let size = size_of(self.function.ty(left)).widened();
        if let Some(sum) =
            self.with_carry(Op::Add, left, right).or_else(|| self.with_carry(Op::Add, right, left))
        {
            return sum;
        }
        if let Some([subtrahend]) = self.ir.sole(right, IrOp::Neg) {
            return self.binary(Op::Sub, left, subtrahend);
        }
        if self.ir.is_foldable_load(right) && size_of(self.function.ty(right)) == size {
            return self.binary(Op::Add, left, right);
        }
        let inner = self.ir.sole(left, IrOp::Add).or_else(|| self.ir.sole(left, IrOp::PtrAdd));
        let terms = match (inner, self.ir.immediate(right)) {
            (Some([a, b]), Some(constant))
                if !self.ir.is_foldable_load(a) && !self.ir.is_foldable_load(b) =>
            {
                self.ir.terms_of_sum(a, b, constant as i32)
            }
            _ => self.ir.terms_of_sum(left, right, 0),
        };
        let Terms { base, index, displacement } = terms;
        let is_anchored = matches!(self.ir.inst(base).op, IrOp::Slot(_))
            || (index.is_none() && self.ir.inst(base).op.is_floating());
        let right = match (index, displacement) {
            _ if is_anchored && !matches!(self.ir.inst(base).op, IrOp::Param(_)) => None,
            (None, _) => Some(Source::Imm(displacement.into())),
            (Some((index, 0)), 0) => Some(self.reg_or_immediate(index)),
            _ => None,
        };
        match right {
            Some(right) => {
                let left = self.reg(base);
                self.out.add(size, left, right)
            }
            None => {
                let address = self.address_of_terms(terms, false);
                self.out.effective_address(address, size)
            }
        }
    }

    fn difference(&mut self, left: Value, right: Value) -> VReg {
        let size = size_of(self.function.ty(left)).widened();
        if let Some(highest) = self.highest_bit(left, right) {
            return highest;
        }
        match self.ir.immediate(right).filter(|&constant| constant != i64::from(i32::MIN)) {
            Some(constant) => {
                let left = self.reg(left);
                self.out.add(size, left, Source::Imm(-constant))
            }
            None => {
                self.with_carry(Op::Sub, left, right).unwrap_or_else(|| self.binary(Op::Sub, left, right))
            }
        }
    }

    /// Adds or subtracts a comparison's zero or one straight from the carry flag.
    fn with_carry(&mut self, op: Op, left: Value, right: Value) -> Option<VReg> {
        let [predicate] = self.ir.sole(right, IrOp::ZExt)?;
        let test = self.carry_test(predicate)?;
        let (left, result) = (self.reg(left), self.out.new_general());
        let mut recipe = Recipe::default();
        let register = recipe.update(result, left);
        let (op, constant) = match (op, test.write(&mut recipe)) {
            (Op::Add, Cond::Below) => (Op::Adc, 0),
            (Op::Add, _) => (Op::Sbb, -1),
            (_, Cond::Below) => (Op::Sbb, 0),
            _ => (Op::Adc, -1),
        };
        recipe.push(Inst::binary(op, size_of(self.function.ty(right)).widened(), register, constant));
        self.out.commit(recipe);
        Some(result)
    }

    /// The width less one, minus or exclusive-or the leading zeros, is what `bsr` gives.
    fn highest_bit(&mut self, constant: Value, count: Value) -> Option<VReg> {
        let zeros = self.ir.sole(count, IrOp::Trunc).map_or(count, |[wide]| wide);
        let [operand] = self.ir.sole(zeros, IrOp::Clz)?;
        let is_top = self.ir.immediate(constant)? == i64::from(self.function.ty(operand).bits()) - 1;
        (is_top && !self.out.has(features::LZCNT)).then(|| self.count_bits(Op::Bsr, operand))
    }

    /// These wait for their destination's old value, so the source's register is the best one for it.
    pub(super) fn count_bits(&mut self, op: Op, operand: Value) -> VReg {
        let (source, result) = (self.reg(operand), self.out.new_general());
        let mut recipe = Recipe::new(InstFlags::PURE);
        let count = recipe.operand(mir::Operand::write(result).prefer_tied(1));
        let inst = Inst::binary(op, size_of(self.function.ty(operand)), count, recipe.read(source));
        recipe.push(inst);
        self.out.commit(recipe);
        result
    }

    fn product(&mut self, left: Value, right: Value) -> VReg {
        let (left, right) = self.ir.commuted(left, right);
        let size = size_of(self.function.ty(left)).widened();
        let Some(factor) = self.ir.immediate(right) else { return self.binary(Op::Imul, left, right) };
        if let Some(product) = self.product_by_shifts(left, factor, size) {
            return product;
        }
        let source = if size_of(self.function.ty(left)) == size {
            self.reg_or_memory(left)
        } else {
            Source::Any(self.reg(left))
        };
        let result = self.out.new_general();
        let mut recipe = Recipe::default();
        let inst = Inst::binary(Op::Imul, size, recipe.write(result), recipe.source(source)).and(factor);
        recipe.push(inst);
        self.out.commit(recipe);
        result
    }

    /// A product in at most two one-cycle instructions, where `imul` takes three cycles.
    fn product_by_shifts(&mut self, operand: Value, factor: i64, size: Size) -> Option<VReg> {
        const BY_LEA: [i64; 3] = [3, 5, 9];
        if factor < 2 || (self.options.for_size() && factor.count_ones() > 1 && !BY_LEA.contains(&factor)) {
            return None;
        }
        let scaled_sum = |selector: &mut Self, base, index, scale: i64| {
            selector.out.effective_address(Address::indexed(base, index, scale.trailing_zeros() as u8), size)
        };
        let (odd, zeros) = (factor >> factor.trailing_zeros(), i64::from(factor.trailing_zeros()));
        if odd == 1 || BY_LEA.contains(&odd) {
            let operand = self.reg(operand);
            let product = if odd == 1 { operand } else { scaled_sum(self, operand, operand, odd - 1) };
            return Some(if zeros == 0 { product } else { self.out.shift_left(size, product, zeros) });
        }
        if factor > 9 && self.ir.frequency() > 2.0 {
            for (op, power) in [(Op::Add, factor - 1), (Op::Sub, factor + 1)] {
                if power.count_ones() == 1 {
                    let operand = self.reg(operand);
                    let shifted = self.out.shift_left(size, operand, power.trailing_zeros().into());
                    return Some(self.out.apply(op, size, shifted, Source::Any(operand)));
                }
            }
        }
        let pairs = BY_LEA.into_iter().flat_map(|first| [2, 4, 8].map(|scale| (first, scale)));
        let (first, scale) =
            pairs.into_iter().find(|&(first, scale)| [first, 1].contains(&(factor - first * scale)))?;
        let operand = self.reg(operand);
        let partial = scaled_sum(self, operand, operand, first - 1);
        Some(scaled_sum(self, if factor - first * scale == 1 { operand } else { partial }, partial, scale))
    }

    /// An earlier instruction that the same division or wide multiplication would compute.
    fn partner(&self, value: Value) -> Option<Value> {
        let inst = self.ir.inst(value);
        let wanted: &[IrOp] = match inst.op {
            _ if self.deferred.contains_key(&value) || !self.options.is_optimising() => return None,
            IrOp::SDiv => &[IrOp::SRem],
            IrOp::SRem => &[IrOp::SDiv],
            IrOp::UDiv => &[IrOp::URem],
            IrOp::URem => &[IrOp::UDiv],
            _ if inst.ty != Type::I64 => return None,
            IrOp::Mul => &[IrOp::SMulHigh, IrOp::UMulHigh],
            _ => &[IrOp::Mul],
        };
        let earlier = self.function[inst.block].insts[..self.ir.position].iter().rev().take(PARTNER_DISTANCE);
        earlier.copied().find(|&other| {
            wanted.contains(&self.ir.inst(other).op)
                && self.ir.inst(other).args == inst.args
                && !self.deferred.contains_key(&other)
        })
    }

    /// Division and wide multiplication, which leave one result in `rax` and another in `rdx`.
    fn double_width(&mut self, value: Value) -> Option<VReg> {
        if let Some(earlier) = self.partner(value) {
            self.vreg_of(earlier);
            self.deferred.insert(earlier, value);
            return None;
        }
        let inst = self.ir.inst(value);
        let partner = self.deferred.get(&value).copied();
        let decisive = partner.filter(|_| inst.op == IrOp::Mul).map_or(inst.op, |high| self.ir.inst(high).op);
        let (op, signed) = match decisive {
            IrOp::SDiv | IrOp::SRem => (Op::Idiv, true),
            IrOp::UDiv | IrOp::URem => (Op::Div, false),
            IrOp::SMulHigh => (Op::ImulWide, true),
            _ => (Op::MulWide, false),
        };
        let size = size_of(inst.ty).widened();
        let is_division = matches!(op, Op::Div | Op::Idiv);
        if !is_division && inst.ty != Type::I64 {
            return Some(self.narrow_high_product(value, signed));
        }
        let (left, right) = if is_division {
            (inst.args[0], inst.args[1])
        } else {
            self.ir.commuted(inst.args[1], inst.args[0])
        };
        // A constant factor goes to `rax`, which is destroyed.
        let (left, right) = if !is_division && self.function.as_const(right).is_some() {
            (right, left)
        } else {
            (left, right)
        };
        let left = self.widened(left, signed);
        let right = if size_of(inst.ty) == size {
            self.reg_or_memory(right)
        } else {
            Source::Any(self.widened(right, signed))
        };
        let own = self.vreg_of(value);
        let other = match partner {
            Some(partner) => self.vreg_of(partner),
            None => self.out.new_general(),
        };
        let (low, high) =
            if matches!(inst.op, IrOp::SDiv | IrOp::UDiv | IrOp::Mul) { (own, other) } else { (other, own) };

        let mut recipe = Recipe::default();
        if op == Op::MulWide && self.out.has(features::BMI2) {
            let (high, low) = (recipe.write(high), recipe.write(low));
            recipe.operand(mir::Operand::read(left).fixed(RDX));
            let product = Inst::binary(Op::Mulx, size, high, low).and(recipe.source(right));
            recipe.push(product);
            self.out.commit(recipe);
            return None;
        }
        recipe.operand(mir::Operand::write(low).fixed(RAX));
        recipe.operand(mir::Operand::write(high).fixed(RDX));
        recipe.operand(mir::Operand::read(left).fixed(RAX));
        let right = if is_division { recipe.late_source(right) } else { recipe.source(right) };
        match op {
            Op::Idiv => recipe.push(Inst::bare(if size == Size::Quad { Op::Cqto } else { Op::Cltd })),
            Op::Div => recipe.push(Inst::binary(Op::Xor, Size::Long, RDX, RDX)),
            _ => {}
        }
        recipe.push(Inst::unary(op, size, right));
        self.out.commit(recipe);
        None
    }

    fn narrow_high_product(&mut self, value: Value, signed: bool) -> VReg {
        let inst = self.ir.inst(value);
        let [left, right] = [0, 1].map(|index| match (self.function.as_const(inst.args[index]), signed) {
            (Some(constant), true) => self.out.integer_constant(constant),
            (None, true) => self.sign_extended(inst.args[index], Size::Quad),
            (_, false) => self.zero_extended(inst.args[index]),
        });
        let product = self.out.apply(Op::Imul, Size::Quad, left, Source::Any(right));
        self.out.apply(Op::Shr, Size::Quad, product, Source::Imm(inst.ty.bits().into()))
    }

    fn conjunction(&mut self, left: Value, right: Value) -> VReg {
        let (left, right) = self.ir.commuted(left, right);
        let ty = self.function.ty(left);
        let Some(mask) = self.function.as_const(right).map(|mask| ty.unsigned(mask)) else {
            return self.bit_manipulation(left, right).unwrap_or_else(|| self.binary(Op::And, left, right));
        };
        let extension = match mask {
            0xff => Op::Movzb,
            0xffff => Op::Movzw,
            0xffff_ffff => Op::Mov,
            // The upper half is cleared for free.
            ..=0xffff_ffff => {
                let left = self.reg(left);
                return self.out.apply(Op::And, Size::Long, left, Source::Imm(mask as i32 as i64));
            }
            _ => return self.bitwise(Op::And, left, right),
        };
        let narrow =
            self.ir.sole(left, IrOp::ZExt).filter(|&[narrow]| mask <= self.function.ty(narrow).mask());
        let source = self.reg_or_memory(narrow.map_or(left, |[narrow]| narrow));
        self.out.compute(extension, Size::Long, source)
    }

    /// The forms of `and` that BMI does in one instruction.
    fn bit_manipulation(&mut self, left: Value, right: Value) -> Option<VReg> {
        let size = size_of(self.function.ty(left));
        if size < Size::Long || self.function.ty(left) == Type::Pred || !self.out.has(features::BMI) {
            return None;
        }
        [(left, right), (right, left)].into_iter().find_map(|(plain, derived)| {
            let decremented =
                self.ir.sole(derived, IrOp::Add).filter(|&[_, by]| self.ir.immediate(by) == Some(-1));
            let count = decremented.and_then(|[power, _]| self.ir.as_power_of_two(power));
            let (op, first, second) = match self.ir.sole(derived, IrOp::Not) {
                Some([inverted]) => (Op::Andn, Source::Reg(self.reg(inverted)), self.reg_or_memory(plain)),
                _ if self.ir.sole(derived, IrOp::Neg) == Some([plain]) => {
                    (Op::Blsi, Source::Any(self.reg(plain)), Source::None)
                }
                _ if decremented?[0] == plain => (Op::Blsr, Source::Any(self.reg(plain)), Source::None),
                _ => {
                    let count = count.filter(|_| self.out.has(features::BMI2))?;
                    (Op::Bzhi, self.reg_or_memory(plain), Source::Reg(self.reg(count)))
                }
            };
            Some(self.out.apply3(op, size, first, second, Source::None))
        })
    }

    fn bitwise(&mut self, op: Op, left: Value, right: Value) -> VReg {
        let (left, right) = self.ir.commuted(left, right);
        let size = size_of(self.function.ty(left)).widened();
        if let Some(highest) = (op == Op::Xor).then(|| self.highest_bit(right, left)).flatten() {
            return highest;
        }
        let single_bit = match op {
            Op::And => Op::Btr,
            Op::Or => Op::Bts,
            _ => Op::Btc,
        };
        let large = self.function.as_const(right).filter(|_| self.ir.immediate(right).is_none());
        let changed =
            large.map(|bits| if op == Op::And { !bits } else { bits }).filter(|bits| bits.count_ones() == 1);
        let (operand, position) =
            match (changed, self.ir.as_power_of_two(right), self.ir.as_power_of_two(left)) {
                (Some(bit), ..) => (left, Source::Imm(bit.trailing_zeros().into())),
                _ if op == Op::And => return self.binary(op, left, right),
                (_, Some(count), _) => (left, Source::Reg(self.shift_count(count, size))),
                (.., Some(count)) => (right, Source::Reg(self.shift_count(count, size))),
                _ => return self.binary(op, left, right),
            };
        let operand = self.reg(operand);
        self.out.apply(single_bit, size, operand, position)
    }

    fn shift(&mut self, value: Value) -> VReg {
        let inst = self.ir.inst(value);
        let (exact, size) = (size_of(inst.ty), size_of(inst.ty).widened());
        let (op, without_flags, size, operand) = match inst.op {
            IrOp::Shl => (Op::Shl, Some(Op::Shlx), size, self.reg(inst.args[0])),
            IrOp::LShr => (Op::Shr, Some(Op::Shrx), size, self.widened(inst.args[0], false)),
            IrOp::AShr => (Op::Sar, Some(Op::Sarx), size, self.widened(inst.args[0], true)),
            IrOp::RotateLeft => (Op::Rol, None, exact, self.reg(inst.args[0])),
            _ => (Op::Ror, None, exact, self.reg(inst.args[0])),
        };
        if let Some(count) =
            self.function.as_const(inst.args[1]).map(|count| count & i64::from(size.bits() - 1))
        {
            return match op {
                Op::Shl => self.out.shift_left(size, operand, count),
                Op::Rol | Op::Ror if size >= Size::Long && self.out.has(features::BMI2) => {
                    let right = if op == Op::Ror { count } else { -count & i64::from(size.bits() - 1) };
                    self.out.apply3(Op::Rorx, size, Source::Any(operand), Source::Imm(right), Source::None)
                }
                _ => self.out.apply(op, size, operand, Source::Imm(count)),
            };
        }
        let count = self.shift_count(inst.args[1], size);
        if let Some(op) = without_flags.filter(|_| self.out.has(features::BMI2)) {
            return self.out.apply3(op, size, Source::Any(operand), Source::Reg(count), Source::None);
        }
        let result = self.out.new_general();
        let mut recipe = Recipe::new(InstFlags::PURE);
        let register = recipe.update(result, operand);
        recipe.operand(mir::Operand::read(count).fixed(RCX));
        recipe.push(Inst::binary(op, size, register, RCX));
        self.out.commit(recipe);
        result
    }

    /// A register that equals `count` modulo the width, which is all that the processor looks at.
    pub(super) fn shift_count(&mut self, mut count: Value, size: Size) -> VReg {
        let mask = i64::from(size.widened().bits() - 1);
        loop {
            let inst = self.ir.inst(count);
            let masked =
                |index: usize| self.function.as_const(inst.args[index]).map(|constant| constant & mask);
            let is_transparent = match inst.op {
                IrOp::ZExt | IrOp::SExt | IrOp::Trunc => self.function.ty(inst.args[0]) != Type::Pred,
                IrOp::And => masked(1) == Some(mask),
                IrOp::Sub if masked(0) == Some(0) && self.ir.is_sole(count) => {
                    let negated = self.reg(inst.args[1]);
                    return self.out.apply(Op::Neg, Size::Long, negated, Source::None);
                }
                _ => false,
            };
            if !is_transparent {
                return self.reg(count);
            }
            count = inst.args[0];
        }
    }
}
