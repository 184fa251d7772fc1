//! Arithmetic on `f32` and `f64`, lone or in vectors, and conversions to and from them.

use psicc_middle::ir::{self, FloatCond, Op as IrOp, Type, Value};

use super::Selector;
use crate::mir::{InstFlags, VReg};
use crate::x86_64::asm::{Inst, Op, Size};
use crate::x86_64::recipe::{Recipe, Source};
use crate::x86_64::types::size_of;

/// The one of `[ss, sd, ps, pd]` that works on `ty`.
fn for_type(ty: Type, ops: [Op; 4]) -> Op {
    ops[usize::from(ty.lane() == Type::F64) + 2 * usize::from(ty.is_vector())]
}

/// What a comparison has to do about the invalid exception when it meets a quiet NaN.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Nans {
    Signal,
    Quiet,
    /// Nobody looks.
    Either,
}

impl Nans {
    pub(super) fn of(comparison: &ir::Inst) -> Nans {
        match comparison.flags {
            flags if flags.intersects(ir::InstFlags::NO_TRAP | ir::InstFlags::FINITE) => Nans::Either,
            flags if flags.contains(ir::InstFlags::SIGNALING) => Nans::Signal,
            _ => Nans::Quiet,
        }
    }

    /// Whether SSE's own comparison for `cond` will do. Those that order their operands signal, and no others.
    fn suit(self, cond: FloatCond) -> bool {
        use FloatCond::*;
        let signals = matches!(cond, Lt | Le | Gt | Ge | NotLt | NotLe | NotGt | NotGe);
        self == Nans::Either || (self == Nans::Signal) == signals
    }
}

impl Selector<'_> {
    pub(super) fn float(&mut self, value: Value) -> VReg {
        let inst = self.ir.inst(value);
        let (ty, first) = (inst.ty, inst.args[0]);
        let from = self.function.ty(first);
        let ops = match inst.op {
            _ if from == Type::F80 => return self.x87_conversion(value),
            IrOp::FAdd => [Op::Addss, Op::Addsd, Op::Addps, Op::Addpd],
            IrOp::FSub => [Op::Subss, Op::Subsd, Op::Subps, Op::Subpd],
            IrOp::FMul => [Op::Mulss, Op::Mulsd, Op::Mulps, Op::Mulpd],
            IrOp::FDiv => [Op::Divss, Op::Divsd, Op::Divps, Op::Divpd],
            IrOp::FNeg | IrOp::FAbs => {
                let signs = (0..ty.lanes())
                    .fold(0u128, |signs, lane| signs | 1 << ((lane + 1) * ty.lane().bits() - 1));
                let (op, mask) = if inst.op == IrOp::FNeg { (Op::Xorps, signs) } else { (Op::Andps, !signs) };
                let (operand, mask) = (self.reg(first), self.out.constant_source(mask, Type::I64x2));
                return self.out.apply(op, Size::Long, operand, mask.never_spilled());
            }
            IrOp::FSqrt => {
                return self
                    .float_unary(for_type(ty, [Op::Sqrtss, Op::Sqrtsd, Op::Sqrtps, Op::Sqrtpd]), first);
            }
            IrOp::FConvert => {
                return self.float_unary(if ty == Type::F64 { Op::Cvtss2sd } else { Op::Cvtsd2ss }, first);
            }
            IrOp::SIntToFloat | IrOp::UIntToFloat => return self.integer_to_float(value),
            IrOp::FloatToSInt | IrOp::FloatToUInt => {
                let size = if inst.op == IrOp::FloatToUInt { Size::Quad } else { size_of(ty) };
                let source = self.reg_or_memory(first);
                return self.out.compute(
                    if from == Type::F32 { Op::Cvttss2si } else { Op::Cvttsd2si },
                    size,
                    source,
                );
            }
            IrOp::Bitcast if self.ir.is_foldable_load(first) => {
                let ((op, size), source) = (crate::x86_64::types::load_of(ty, 1), self.reg_or_memory(first));
                return self.out.compute(op, size, source);
            }
            IrOp::Bitcast => {
                let source = Source::Reg(self.reg(first));
                return self.out.compute(
                    if ty.bits() == 64 { Op::Movq } else { Op::Movd },
                    Size::Long,
                    source,
                );
            }
            op => unreachable!("{op:?} is no floating-point operation"),
        };
        let (left, right) = if inst.op.is_commutative() {
            self.ir.commuted(first, inst.args[1])
        } else {
            (first, inst.args[1])
        };
        let (left, right) = (self.reg(left), self.reg_or_memory(right));
        self.out.apply(for_type(ty, ops), Size::Long, left, right)
    }

    /// A scalar form waits for the old value of its destination, so that had best be its operand.
    fn float_unary(&mut self, op: Op, operand: Value) -> VReg {
        let (operand, result) = (self.reg(operand), self.out.new_vector());
        let mut recipe = Recipe::new(InstFlags::PURE);
        let register = recipe.update(result, operand);
        recipe.push(Inst::sse(op, register, register));
        self.out.commit(recipe);
        result
    }

    fn integer_to_float(&mut self, value: Value) -> VReg {
        let inst = self.ir.inst(value);
        let (size, source) = match inst.op {
            IrOp::UIntToFloat => (Size::Quad, Source::Any(self.zero_extended(inst.args[0]))),
            _ => (size_of(self.function.ty(inst.args[0])), self.reg_or_memory(inst.args[0])),
        };
        let result = self.out.new_vector();
        let mut recipe = Recipe::default();
        let (register, source) = (recipe.write(result), recipe.source(source));
        // Zeroing the destination cuts the wait for its old value.
        recipe.push(Inst::sse(Op::Xorps, register, register));
        recipe.push(Inst::binary(
            if inst.ty == Type::F32 { Op::Cvtsi2ss } else { Op::Cvtsi2sd },
            size,
            register,
            source,
        ));
        self.out.commit(recipe);
        result
    }

    /// All ones in each lane where the comparison holds.
    pub(super) fn float_mask(&mut self, cond: FloatCond, left: Value, right: Value, nans: Nans) -> VReg {
        use FloatCond::*;
        let (ty, operands) = (self.function.ty(left), [left, right].map(|operand| self.reg(operand)));
        let (op, parts) = match (cond, nans.suit(cond)) {
            (LessOrGreater, true) => (Op::Andps, [Ne, Ordered]),
            (EqOrUnordered, true) => (Op::Orps, [Eq, Unordered]),
            (_, true) => return self.compare_floats(cond, ty, operands),
            (Eq, _) => (Op::Andps, [Le, Ge]),
            (Ne, _) => (Op::Orps, [NotLe, NotGe]),
            (LessOrGreater, _) => (Op::Orps, [Lt, Gt]),
            (EqOrUnordered, _) => (Op::Andps, [NotLt, NotGt]),
            (Ordered, _) => (Op::Orps, [Le, Gt]),
            (Unordered, _) => (Op::Andps, [NotLe, NotGt]),
            _ => return self.quiet_ordering(cond, ty, operands),
        };
        let [first, second] = parts.map(|part| self.compare_floats(part, ty, operands));
        self.out.apply(op, Size::Long, first, Source::Reg(second))
    }

    /// The lanes with a NaN are zeroed before they are ordered.
    fn quiet_ordering(&mut self, cond: FloatCond, ty: Type, operands: [VReg; 2]) -> VReg {
        if cond.accepts(None) {
            let opposite = self.quiet_ordering(cond.negated(), ty, operands);
            return self.out.complement(opposite);
        }
        let ordered = self.compare_floats(FloatCond::Ordered, ty, operands);
        let numbers =
            operands.map(|operand| self.out.apply(Op::Andps, Size::Long, operand, Source::Reg(ordered)));
        let holds = self.compare_floats(cond, ty, numbers);
        self.out.apply(Op::Andps, Size::Long, holds, Source::Reg(ordered))
    }

    /// One instruction.
    fn compare_floats(&mut self, cond: FloatCond, ty: Type, [left, right]: [VReg; 2]) -> VReg {
        use FloatCond::*;
        let Some(code) =
            [Eq, Lt, Le, Unordered, Ne, NotLt, NotLe, Ordered].iter().position(|&own| own == cond)
        else {
            return self.compare_floats(cond.swapped(), ty, [right, left]);
        };
        let op = for_type(ty, [Op::Cmpss, Op::Cmpsd, Op::Cmpps, Op::Cmppd]);
        self.out.apply3(op, Size::Long, Source::Reg(left), Source::Any(right), Source::Imm(code as i64))
    }

    /// A choice between floats by a comparison of floats of the same type, which needs no flags.
    pub(super) fn select_by_mask(&mut self, predicate: Value, yes: Value, no: Value) -> Option<VReg> {
        let (comparison, ty) = (self.ir.inst(predicate), self.function.ty(yes));
        let (IrOp::FCmp(cond), &[left, right]) = (comparison.op, &comparison.args[..]) else { return None };
        if self.function.ty(left) != ty
            || ty == Type::F80
            || comparison.block != self.ir.inst(self.ir.root).block
        {
            return None;
        }
        let nans = Nans::of(comparison);
        if !self.ir.may_repeat(predicate) || (!nans.suit(cond) && !ty.is_vector()) {
            return None;
        }
        // `minsd` gives its second operand unless the first is less, even for a NaN or two zeros.
        let (cond, yes, no) = match cond {
            FloatCond::NotLt | FloatCond::NotGt => (cond.negated(), no, yes),
            _ => (cond, yes, no),
        };
        let as_chosen = [(cond, left, right), (cond.swapped(), right, left)]
            .into_iter()
            .find(|form| (form.1, form.2) == (yes, no) && nans.suit(cond));
        let extremum = match as_chosen {
            Some((FloatCond::Lt, ..)) => Some([Op::Minss, Op::Minsd, Op::Minps, Op::Minpd]),
            Some((FloatCond::Gt, ..)) => Some([Op::Maxss, Op::Maxsd, Op::Maxps, Op::Maxpd]),
            _ => None,
        };
        let (yes, no) = (self.reg(yes), self.reg(no));
        Some(match extremum {
            Some(ops) => self.out.apply(for_type(ty, ops), Size::Long, yes, Source::Any(no)),
            None => {
                let mask = self.float_mask(cond, left, right, nans);
                self.out.blend(mask, yes, no)
            }
        })
    }
}
