//! Predicates as tests of the flags, and the instructions that choose a value by them.
//!
//! A comparison is made again in each recipe that reads it, which is cheaper than keeping its result. A
//! predicate gets a register, holding zero or one, only where it is used as a number or comes from afar.

use psicc_middle::ir::{FloatCond, IntCond, Op as IrOp, Type, Value};
use psicc_middle::machine::x86_64::simd::Simd;

use super::Selector;
use super::float::Nans;
use crate::mir::{self, InstFlags, RegClass, VReg};
use crate::x86_64::asm::{Cond, Inst, Item, Op, Size};
use crate::x86_64::recipe::{Recipe, Source};
use crate::x86_64::registers::st;
use crate::x86_64::types::{class_of, size_of};

/// An instruction that sets the flags, and what they then say if a predicate is true.
#[derive(Clone, Copy)]
pub(super) struct Test {
    op: Op,
    size: Size,
    left: Source,
    right: Source,
    pub cond: Cond,
    /// Floating-point equality: `Equal` also needs the parity flag clear, and `NotEqual` holds if it is set.
    pub with_parity: bool,
    /// For an instruction that changes its left operand, the register that takes a copy of it.
    scratch: Option<VReg>,
}

impl Test {
    pub(super) fn new(op: Op, size: Size, left: Source, right: Source, cond: Cond) -> Test {
        Test { op, size, left, right, cond, with_parity: false, scratch: None }
    }

    pub(super) fn negated(self) -> Test {
        Test { cond: self.cond.negated(), ..self }
    }

    /// Adds the instruction to a recipe, and gives the condition.
    pub(super) fn write(self, recipe: &mut Recipe) -> Cond {
        if matches!(self.op, Op::Fucomip | Op::Fcomip) {
            recipe.flags.remove(InstFlags::PURE);
            recipe.push(Inst::unary(self.op, self.size, st(1)));
            recipe.push(Inst::unary(Op::Fstp, self.size, st(0)));
        } else if let Some(scratch) = self.scratch {
            let scratch = recipe.operand(mir::Operand::write_early(scratch));
            let (left, right) = (recipe.source(self.left), recipe.source(self.right));
            recipe.push(Inst::binary(Op::Mov, self.size.widened(), scratch, left));
            recipe.push(Inst::binary(self.op, self.size, scratch, right));
        } else {
            let inst = Inst::binary(self.op, self.size, recipe.source(self.left), recipe.source(self.right));
            recipe.push(inst);
        }
        self.cond
    }
}

fn flags_of(cond: IntCond) -> Cond {
    use Cond::*;
    [Equal, NotEqual, Less, LessEqual, Greater, GreaterEqual, Below, BelowEqual, Above, AboveEqual]
        [cond as usize]
}

impl Selector<'_> {
    /// The test of a predicate.
    pub(super) fn test(&mut self, predicate: Value) -> Test {
        self.test_within(predicate, true, 8)
    }

    /// `is_sole` says that nothing between here and the root has another use, so loads may be folded.
    fn test_within(&mut self, predicate: Value, is_sole: bool, depth: u32) -> Test {
        let inst = self.ir.inst(predicate);
        let is_sole = is_sole && (predicate == self.ir.root || self.ir.facts.usage(predicate).count == 1);
        let is_near = inst.block == self.ir.inst(self.ir.root).block;
        match (inst.op, &inst.args[..]) {
            (IrOp::Not, &[inverted]) if depth > 0 => self.test_within(inverted, is_sole, depth - 1).negated(),
            (IrOp::ICmp(cond), &[left, right]) => {
                let inner = self.ir.inst(left);
                let is_redundant = inner.op == IrOp::ZExt && self.function.ty(inner.args[0]) == Type::Pred;
                if is_redundant && cond.is_equality() && self.ir.immediate(right) == Some(0) && depth > 0 {
                    let test = self.test_within(inner.args[0], is_sole && self.ir.is_sole(left), depth - 1);
                    if cond == IntCond::Eq { test.negated() } else { test }
                } else if is_near || self.ir.immediate(right).is_some() || !self.ir.is_hoisted(predicate) {
                    self.integer_test(cond, left, right, is_sole)
                } else {
                    self.register_test(predicate)
                }
            }
            (IrOp::FCmp(cond), &[left, right]) if is_near && self.ir.may_repeat(predicate) => {
                self.float_test(cond, [left, right], Nans::of(inst), is_sole)
            }
            (IrOp::SAddOverflows | IrOp::SSubOverflows | IrOp::SMulOverflows, &[left, right]) if is_near => {
                self.overflow_test(inst.op, left, right)
            }
            (IrOp::And, &[left, right]) if is_sole && is_near => Test::new(
                Op::Test,
                Size::Long,
                Source::Any(self.reg(left)),
                Source::Reg(self.reg(right)),
                Cond::NotEqual,
            ),
            _ => self.register_test(predicate),
        }
    }

    fn overflow_test(&mut self, test: IrOp, left: Value, right: Value) -> Test {
        let (op, (left, right)) = match test {
            IrOp::SSubOverflows => (Op::Cmp, (left, right)),
            IrOp::SAddOverflows => (Op::Add, self.ir.commuted(left, right)),
            _ => (Op::Imul, self.ir.commuted(left, right)),
        };
        let size = size_of(self.function.ty(left));
        let (left, right) = (Source::Reg(self.reg(left)), self.reg_or_immediate(right));
        let scratch = (op != Op::Cmp).then(|| self.out.new_general());
        Test { scratch, ..Test::new(op, size, left, right, Cond::Overflow) }
    }

    fn register_test(&mut self, predicate: Value) -> Test {
        Test::new(Op::Cmp, Size::Long, Source::Any(self.reg(predicate)), Source::Imm(0), Cond::NotEqual)
    }

    /// The test of an unsigned comparison, in a form that leaves its answer in the carry flag.
    pub(super) fn carry_test(&mut self, predicate: Value) -> Option<Test> {
        let inst = self.ir.inst(predicate);
        let (IrOp::ICmp(cond), true) = (inst.op, self.ir.is_sole(predicate)) else { return None };
        let (left, right) = (inst.args[0], inst.args[1]);
        let (cond, left, right) = match (cond, self.ir.immediate(right)) {
            (IntCond::Ult | IntCond::Uge, _) => (cond, left, self.reg_or_immediate(right)),
            (IntCond::Ugt | IntCond::Ule, None) => (cond.swapped(), right, Source::Reg(self.reg(left))),
            (IntCond::Ugt | IntCond::Ne, Some(limit @ 0..127)) if cond == IntCond::Ugt || limit == 0 => {
                (IntCond::Uge, left, Source::Imm(limit + 1))
            }
            (IntCond::Eq, Some(0)) => (IntCond::Ult, left, Source::Imm(1)),
            _ => return None,
        };
        Some(Test::new(
            Op::Cmp,
            size_of(self.function.ty(left)),
            self.reg_or_memory(left),
            right,
            flags_of(cond),
        ))
    }

    fn compared(&mut self, value: Value, may_fold: bool) -> Source {
        if may_fold { self.reg_or_memory(value) } else { Source::Any(self.reg(value)) }
    }

    fn integer_test(&mut self, cond: IntCond, left: Value, right: Value, may_fold: bool) -> Test {
        if self.ir.immediate(left).is_some() && self.ir.immediate(right).is_none() {
            return self.integer_test(cond.swapped(), right, left, may_fold);
        }
        let size = size_of(self.function.ty(left));
        if let Some(constant) = self.ir.immediate(right) {
            return self.constant_test(cond, left, constant, may_fold);
        }
        if let Some([narrow_left, narrow_right]) =
            self.ir.both_extended(left, right).filter(|_| !cond.is_signed())
        {
            return self.integer_test(cond, narrow_left, narrow_right, may_fold);
        }
        let (left, right) = if may_fold && self.ir.is_foldable_load(left) {
            (self.reg_or_memory(left), Source::Reg(self.reg(right)))
        } else {
            (Source::Reg(self.reg(left)), self.compared(right, may_fold))
        };
        Test::new(Op::Cmp, size, left, right, flags_of(cond))
    }

    fn constant_test(&mut self, cond: IntCond, value: Value, constant: i64, may_fold: bool) -> Test {
        let inst = self.ir.inst(value);
        if let Some((new, step)) = self.ir.facts.stepped(self.function, value, self.ir.root)
            && let Ok(constant) = i32::try_from(inst.ty.normalize(constant + step))
            && cond.is_equality()
        {
            let new = Source::Any(self.reg(new));
            return Test::new(Op::Cmp, size_of(inst.ty), new, Source::Imm(constant.into()), flags_of(cond));
        }
        if let Some(test) = (constant == 0 && cond.is_equality()).then(|| self.flags_test(value)).flatten() {
            return if cond == IntCond::Eq { test.negated() } else { test };
        }
        if let (IrOp::ZExt | IrOp::SExt, true) = (inst.op, self.ir.is_sole(value)) {
            let narrow = self.function.ty(inst.args[0]);
            let (fits, cond) = match inst.op {
                IrOp::ZExt => (narrow.unsigned(constant) as i64 == constant, cond.unsigned()),
                _ => (narrow.normalize(constant) == constant, cond),
            };
            if fits {
                return self.constant_test(cond, inst.args[0], narrow.normalize(constant), may_fold);
            }
        }
        if let (Some([left, right]), 0, true) = (self.ir.sole(value, IrOp::And), constant, cond.is_equality())
        {
            let test = self.mask_test(left, right, may_fold);
            return if cond == IntCond::Eq { test.negated() } else { test };
        }
        // The sign flag alone is also right after arithmetic, so the comparison may yet be dropped.
        let (flags, constant) = match (cond, constant) {
            (IntCond::Slt, 0) | (IntCond::Sle, -1) => (Cond::Sign, 0),
            (IntCond::Sge, 0) | (IntCond::Sgt, -1) => (Cond::NoSign, 0),
            (IntCond::Slt, 1) => (Cond::LessEqual, 0),
            (IntCond::Sge, 1) => (Cond::Greater, 0),
            _ => (flags_of(cond), constant),
        };
        Test::new(Op::Cmp, size_of(inst.ty), self.compared(value, may_fold), Source::Imm(constant), flags)
    }

    /// Tests whether two values have a bit in common.
    fn mask_test(&mut self, left: Value, right: Value, may_fold: bool) -> Test {
        let (left, right) = self.ir.commuted(left, right);
        let ty = self.function.ty(left);
        let size = size_of(ty);
        let mask = self.function.as_const(right).map(|mask| ty.unsigned(mask));
        let shifted = self.ir.sole(left, IrOp::LShr).or_else(|| self.ir.sole(left, IrOp::AShr));
        let shifted = shifted.filter(|&[_, count]| {
            mask == Some(1) && size >= Size::Long && self.ir.immediate(count).is_none()
        });
        let variable_bit = shifted
            .or_else(|| self.ir.as_power_of_two(right).map(|count| [left, count]))
            .or_else(|| self.ir.as_power_of_two(left).map(|count| [right, count]));
        if let Some([word, count]) = variable_bit {
            let (word, count) = (self.reg(word), self.shift_count(count, size));
            return Test::new(Op::Bt, size, Source::Reg(word), Source::Reg(count), Cond::Below);
        }
        let (size, left, right) = match mask {
            Some(mask @ ..=0xffff_ffff) => self.narrowest_mask(left, mask, may_fold),
            Some(mask) if mask.is_power_of_two() => {
                let position = Source::Imm(mask.trailing_zeros().into());
                return Test::new(Op::Bt, size, Source::Reg(self.reg(left)), position, Cond::Below);
            }
            _ => match self.ir.immediate(right) {
                Some(mask) => (size, self.compared(left, may_fold), Source::Imm(mask)),
                None => (size, self.compared(right, may_fold), Source::Reg(self.reg(left))),
            },
        };
        Test::new(Op::Test, size, left, right, Cond::NotEqual)
    }

    /// The size and operands of the shortest `test` of `value` with a 32-bit mask.
    fn narrowest_mask(&mut self, value: Value, mask: u64, may_fold: bool) -> (Size, Source, Source) {
        let narrow =
            self.ir.sole(value, IrOp::ZExt).filter(|&[narrow]| mask <= self.function.ty(narrow).mask());
        let value = narrow.map_or(value, |[narrow]| narrow);
        let byte = (mask | 1 << 31).trailing_zeros() / 8;
        let is_one_byte = mask >> (8 * byte) <= 0xff;
        let may_fold = may_fold && (is_one_byte || size_of(self.function.ty(value)) >= Size::Long);
        let (size, source, mask) = match self.compared(value, may_fold) {
            Source::Mem(address) if is_one_byte && mask != 0 => {
                (Size::Byte, Source::Mem(address.offset(byte as i32)), mask >> (8 * byte))
            }
            source => (if mask <= 0xff { Size::Byte } else { Size::Long }, source, mask),
        };
        (size, source, Source::Imm(size.sign_extend(mask as i64)))
    }

    fn float_test(&mut self, cond: FloatCond, [left, right]: [Value; 2], nans: Nans, may_fold: bool) -> Test {
        // An unordered pair sets the carry, zero and parity flags, so only "above" is false of it.
        let flags = match cond {
            FloatCond::Lt | FloatCond::Le => {
                return self.float_test(cond.swapped(), [right, left], nans, may_fold);
            }
            FloatCond::Gt => Cond::Above,
            FloatCond::Ge => Cond::AboveEqual,
            FloatCond::Eq => Cond::Equal,
            FloatCond::LessOrGreater => Cond::NotEqual,
            FloatCond::Ordered => Cond::NoParity,
            _ => return self.float_test(cond.negated(), [left, right], nans, may_fold).negated(),
        };
        let (op, left, right) = match self.function.ty(left) {
            Type::F80 => {
                self.x87_push_pair(right, left, may_fold);
                (if nans == Nans::Signal { Op::Fcomip } else { Op::Fucomip }, Source::None, Source::None)
            }
            ty => {
                let ops = if nans == Nans::Signal {
                    [Simd::Comiss, Simd::Comisd]
                } else {
                    [Simd::Ucomiss, Simd::Ucomisd]
                };
                let op = ops[usize::from(ty == Type::F64)].into();
                (op, Source::Reg(self.reg(left)), self.compared(right, may_fold))
            }
        };
        Test { with_parity: cond == FloatCond::Eq, ..Test::new(op, Size::Long, left, right, flags) }
    }

    /// The root, which is a predicate, as zero or one.
    pub(super) fn comparison_result(&mut self, predicate: Value) -> VReg {
        let test = self.test(predicate);
        self.truth_value(test)
    }

    pub(super) fn truth_value(&mut self, test: Test) -> VReg {
        let result = self.out.new_general();
        let mut recipe = Recipe::default();
        let register = recipe.write(result);
        let set = |register, cond| Inst::unary(Op::Set, Size::Byte, register).when(cond);
        let cond = test.write(&mut recipe);
        recipe.push(set(register, cond));
        if test.with_parity {
            let parity = recipe.write(self.out.new_general());
            let (op, cond) =
                if cond == Cond::Equal { (Op::And, Cond::NoParity) } else { (Op::Or, Cond::Parity) };
            recipe.push(set(parity, cond));
            recipe.push(Inst::binary(op, Size::Byte, register, parity));
        }
        recipe.push(Inst::binary(Op::Movzb, Size::Long, register, register));
        self.out.commit(recipe);
        result
    }

    /// The test of a predicate by a single condition.
    fn simple_test(&mut self, predicate: Value) -> Test {
        match self.test(predicate) {
            test if test.with_parity => Test::new(
                Op::Cmp,
                Size::Long,
                Source::Any(self.truth_value(test)),
                Source::Imm(0),
                Cond::NotEqual,
            ),
            test => test,
        }
    }

    pub(super) fn select(&mut self, value: Value) -> VReg {
        let inst = self.ir.inst(value);
        let (predicate, yes, no) = (inst.args[0], inst.args[1], inst.args[2]);
        if class_of(inst.ty) == RegClass::Vector {
            return self
                .select_by_mask(predicate, yes, no)
                .unwrap_or_else(|| self.select_by_jump(predicate, yes, no));
        }
        let size = size_of(inst.ty).widened();
        let steps =
            |from, to| self.ir.immediate(from).zip(self.ir.immediate(to)).filter(|(from, to)| to - from == 1);
        if size_of(inst.ty) == size
            && let Some((least, _)) = steps(no, yes).or(steps(yes, no))
        {
            let test = self.test(predicate);
            let truth =
                self.truth_value(if self.ir.immediate(no) == Some(least) { test } else { test.negated() });
            return if least == 0 { truth } else { self.out.add(size, truth, Source::Imm(least)) };
        }
        let exchange = self.ir.is_foldable_load(no);
        let (yes, no) = if exchange { (no, yes) } else { (yes, no) };
        let chosen =
            if size_of(inst.ty) == size { self.reg_or_memory(yes) } else { Source::Any(self.reg(yes)) };
        let (otherwise, test) = (self.reg(no), self.simple_test(predicate));
        self.conditional_move(size, if exchange { test.negated() } else { test }, chosen, otherwise)
    }

    pub(super) fn extremum(&mut self, value: Value) -> VReg {
        let inst = self.ir.inst(value);
        let cond = match inst.op {
            IrOp::SMin => Cond::Less,
            IrOp::SMax => Cond::GreaterEqual,
            IrOp::UMin => Cond::Below,
            _ => Cond::AboveEqual,
        };
        let (left, right) = self.ir.commuted(inst.args[0], inst.args[1]);
        let (left, right, limit) = (self.reg(left), self.reg(right), self.ir.immediate(right));
        let size = size_of(inst.ty);
        let test =
            Test::new(Op::Cmp, size, Source::Reg(left), limit.map_or(Source::Reg(right), Source::Imm), cond);
        self.conditional_move(size.widened(), test, Source::Reg(left), right)
    }

    fn conditional_move(&mut self, size: Size, test: Test, chosen: Source, otherwise: VReg) -> VReg {
        let result = self.out.new_general();
        let commutes = !matches!(chosen, Source::Mem(_));
        let mut recipe = Recipe::new(if commutes { InstFlags::COMMUTATIVE } else { InstFlags::empty() });
        let (register, chosen) = (recipe.update(result, otherwise), recipe.source(chosen));
        let cond = test.write(&mut recipe);
        recipe.push(Inst::binary(Op::Cmov, size, register, chosen).when(cond));
        self.out.commit(recipe);
        result
    }

    /// Vector registers have no conditional move, so the move is jumped over.
    fn select_by_jump(&mut self, predicate: Value, yes: Value, no: Value) -> VReg {
        let size = Size::of_vector(self.function.ty(yes).bytes());
        let (yes, no, test) = (self.reg(yes), self.reg(no), self.simple_test(predicate));
        let result = self.out.new_vreg(RegClass::Vector, size.width() as u8);
        let mut recipe = Recipe::default();
        let (register, yes) = (recipe.update(result, no), recipe.operand(mir::Operand::read(yes)));
        let (cond, done) = (test.write(&mut recipe), recipe.label());
        recipe.push(Inst::branch(cond.negated(), done));
        recipe.push(Inst::vector(Simd::Movaps, size, [register.into(), yes.into()]));
        recipe.push(Item::Label(done));
        self.out.commit(recipe);
        result
    }
}
