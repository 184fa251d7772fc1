//! Arithmetic on `f32` and `f64`, lone or in vectors, and conversions to and from them.

use psicc_middle::ir::{FloatCond, Op as IrOp, Type, Value};

use super::Selector;
use super::types::size_of;
use crate::mir::{InstFlags, VReg};
use crate::x86_64::asm::{Inst, Op, Size};
use crate::x86_64::recipe::{Recipe, Source};

/// The one of `[ss, sd, ps, pd]` that works on `ty`.
fn for_type(ty: Type, ops: [Op; 4]) -> Op {
    ops[usize::from(ty.lane() == Type::F64) + 2 * usize::from(ty.is_vector())]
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
                let ((op, size), source) = (super::types::load_of(ty, 1), self.reg_or_memory(first));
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
    pub(super) fn float_mask(&mut self, cond: FloatCond, left: Value, right: Value) -> VReg {
        let code = match cond {
            FloatCond::Eq => 0,
            FloatCond::Lt => 1,
            FloatCond::Le => 2,
            FloatCond::Unordered => 3,
            FloatCond::Ne => 4,
            FloatCond::NotLt => 5,
            FloatCond::NotLe => 6,
            FloatCond::Ordered => 7,
            FloatCond::LessOrGreater | FloatCond::EqOrUnordered => {
                let (op, parts) = match cond {
                    FloatCond::LessOrGreater => (Op::Andps, [FloatCond::Ne, FloatCond::Ordered]),
                    _ => (Op::Orps, [FloatCond::Eq, FloatCond::Unordered]),
                };
                let [first, second] = parts.map(|part| self.float_mask(part, left, right));
                return self.out.apply(op, Size::Long, first, Source::Reg(second));
            }
            _ => return self.float_mask(cond.swapped(), right, left),
        };
        let op = for_type(self.function.ty(left), [Op::Cmpss, Op::Cmpsd, Op::Cmpps, Op::Cmppd]);
        let (left, right) = (self.reg(left), self.reg(right));
        self.out.apply3(op, Size::Long, Source::Reg(left), Source::Any(right), Source::Imm(code))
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
        // `minsd` gives its second operand unless the first is less, even for a NaN or two zeros.
        let (cond, yes, no) = match cond {
            FloatCond::NotLt | FloatCond::NotGt => (cond.negated(), no, yes),
            _ => (cond, yes, no),
        };
        let as_chosen = [(cond, left, right), (cond.swapped(), right, left)]
            .into_iter()
            .find(|form| (form.1, form.2) == (yes, no));
        let extremum = match as_chosen {
            Some((FloatCond::Lt, ..)) => Some([Op::Minss, Op::Minsd, Op::Minps, Op::Minpd]),
            Some((FloatCond::Gt, ..)) => Some([Op::Maxss, Op::Maxsd, Op::Maxps, Op::Maxpd]),
            _ => None,
        };
        let (yes, no) = (self.reg(yes), self.reg(no));
        Some(match extremum {
            Some(ops) => self.out.apply(for_type(ty, ops), Size::Long, yes, Source::Any(no)),
            None => {
                let mask = self.float_mask(cond, left, right);
                self.out.blend(mask, yes, no)
            }
        })
    }
}
