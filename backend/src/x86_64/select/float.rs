//! Arithmetic on `f32` and `f64`, lone or in vectors, and conversions to and from them.

use psicc_middle::ir::{self, FloatCond, Op as IrOp, Type, Value};
use psicc_middle::machine::x86_64::features::{AVX, AVX512F};
use psicc_middle::machine::x86_64::simd::Simd::{self, *};

use super::Selector;
use super::emitter::{Extras, repeated};
use crate::mir::VReg;
use crate::x86_64::asm::{Inst, Size};
use crate::x86_64::recipe::Recipe;
use crate::x86_64::recipe::Source::{Any, Reg};
use crate::x86_64::types::{load_of, size_of};

/// The one of `[ss, sd, ps, pd]` that works on `ty`.
fn for_type(ty: Type, ops: [Simd; 4]) -> Simd {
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
            IrOp::FAdd => [Addss, Addsd, Addps, Addpd],
            IrOp::FSub => [Subss, Subsd, Subps, Subpd],
            IrOp::FMul => [Mulss, Mulsd, Mulps, Mulpd],
            IrOp::FDiv => [Divss, Divsd, Divps, Divpd],
            IrOp::FNeg | IrOp::FAbs => {
                let signs = repeated(ty, 1 << (ty.lane().bits() - 1));
                let (simd, mask) = if inst.op == IrOp::FNeg { (Xorps, signs) } else { (Andps, !signs) };
                let operand = self.reg(first);
                return self.out.on(ty).packed_with(simd, operand, mask);
            }
            IrOp::Fma => return self.fused(value),
            IrOp::FSqrt => return self.float_unary(if ty == Type::F64 { Sqrtsd } else { Sqrtss }, first),
            IrOp::FConvert => {
                return self.float_unary(if ty == Type::F64 { Cvtss2sd } else { Cvtsd2ss }, first);
            }
            IrOp::SIntToFloat | IrOp::UIntToFloat => return self.integer_to_float(value),
            IrOp::FloatToSInt | IrOp::FloatToUInt => {
                let size = if inst.op == IrOp::FloatToUInt { Size::Quad } else { size_of(ty) };
                let source = self.reg_or_memory(first);
                return self
                    .out
                    .at(size)
                    .simd(if from == Type::F32 { Cvttss2si } else { Cvttsd2si }, &[source]);
            }
            IrOp::Bitcast if self.ir.is_foldable_load(first) => {
                let ((op, size), source) = (load_of(ty, 1), self.reg_or_memory(first));
                return self.out.compute(op, size, source);
            }
            IrOp::Bitcast if ty.is_float() => return self.lowest_lane(first),
            IrOp::Bitcast => {
                let float = self.reg(first);
                return self.out.out_of_vector(float, ty == Type::I64);
            }
            op => unreachable!("{op:?} is no floating-point operation"),
        };
        let (left, right) = if inst.op.is_commutative() {
            self.ir.commuted(first, inst.args[1])
        } else {
            (first, inst.args[1])
        };
        let sources = [Reg(self.reg(left)), self.reg_or_memory(right)];
        self.out.on(ty).simd(for_type(ty, ops), &sources)
    }

    /// A scalar form waits for its first source, so that had best be its operand.
    fn float_unary(&mut self, simd: Simd, operand: Value) -> VReg {
        let operand = Reg(self.reg(operand));
        self.out.at(Size::Xmm).simd(simd, &[operand; 2])
    }

    /// The result takes the register of an operand, so that had best be one that nothing else needs.
    fn fused(&mut self, value: Value) -> VReg {
        /// By which operand is overwritten, by whether the product is negated, and by whether the addend is.
        const FORMS: [[Simd; 4]; 8] = [
            [Vfmadd213ss, Vfmadd213sd, Vfmadd213ps, Vfmadd213pd],
            [Vfmsub213ss, Vfmsub213sd, Vfmsub213ps, Vfmsub213pd],
            [Vfnmadd213ss, Vfnmadd213sd, Vfnmadd213ps, Vfnmadd213pd],
            [Vfnmsub213ss, Vfnmsub213sd, Vfnmsub213ps, Vfnmsub213pd],
            [Vfmadd231ss, Vfmadd231sd, Vfmadd231ps, Vfmadd231pd],
            [Vfmsub231ss, Vfmsub231sd, Vfmsub231ps, Vfmsub231pd],
            [Vfnmadd231ss, Vfnmadd231sd, Vfnmadd231ps, Vfnmadd231pd],
            [Vfnmsub231ss, Vfnmsub231sd, Vfnmsub231ps, Vfnmsub231pd],
        ];
        let inst = self.ir.inst(value);
        let unsigned = |operand: Value| match self.ir.inst(operand) {
            negation if negation.op == IrOp::FNeg && self.ir.is_sole(operand) => (negation.args[0], 1),
            negation if negation.op == IrOp::FNeg && !self.ir.is_foldable_load(negation.args[0]) => {
                (negation.args[0], 1)
            }
            _ => (operand, 0),
        };
        let [(left, first_sign), (right, second_sign), (addend, last_sign)] =
            [0, 1, 2].map(|at| unsigned(inst.args[at]));
        let is_spare = |operand: Value| {
            self.ir.is_sole(operand)
                && !self.ir.inst(operand).op.is_floating()
                && !(self.out.has(AVX512F) && self.ir.splat_load(operand).is_some())
        };
        let accumulates =
            self.ir.inst(addend).is_phi() || (is_spare(addend) && !self.ir.is_foldable_load(addend));
        let (form, [kept, factor, last]) = match (left, right) {
            _ if !accumulates && is_spare(left) => (0, [left, right, addend]),
            _ if !accumulates && is_spare(right) => (0, [right, left, addend]),
            _ => {
                let (left, right) = self.ir.commuted(left, right);
                (4, [addend, left, right])
            }
        };
        let simd = for_type(inst.ty, FORMS[form + 2 * (first_sign ^ second_sign) + last_sign]);
        self.ending_in_memory(simd, inst.ty, &[kept, factor, last], None)
    }

    fn integer_to_float(&mut self, value: Value) -> VReg {
        let inst = self.ir.inst(value);
        let (size, source) = match inst.op {
            IrOp::UIntToFloat => (Size::Quad, Any(self.zero_extended(inst.args[0]))),
            _ => (size_of(self.function.ty(inst.args[0])), self.reg_or_memory(inst.args[0])),
        };
        let result = self.out.new_vector();
        let mut recipe = Recipe::default();
        let (register, source) = (recipe.write(result), recipe.source(source));
        // Zeroing the destination cuts the wait for its old value.
        recipe.push(Inst::on_itself(Xorps, Size::Xmm, register));
        let convert = if inst.ty == Type::F32 { Cvtsi2ss } else { Cvtsi2sd };
        recipe.push(Inst::vector(convert, size, [register.into(), register.into(), source]));
        self.out.commit(recipe);
        result
    }

    /// All ones in each lane where the comparison holds.
    pub(super) fn float_mask(&mut self, cond: FloatCond, left: Value, right: Value, nans: Nans) -> VReg {
        use FloatCond::*;
        let (ty, operands) = (self.function.ty(left), [left, right].map(|operand| self.reg(operand)));
        let (op, parts) = match (cond, nans.suit(cond)) {
            (_, suits) if self.out.has(AVX) => return self.compare_by_code(cond, !suits, ty, operands),
            (LessOrGreater, true) => (Andps, [Ne, Ordered]),
            (EqOrUnordered, true) => (Orps, [Eq, Unordered]),
            (_, true) => return self.compare_floats(cond, ty, operands),
            (Eq, _) => (Andps, [Le, Ge]),
            (Ne, _) => (Orps, [NotLe, NotGe]),
            (LessOrGreater, _) => (Orps, [Lt, Gt]),
            (EqOrUnordered, _) => (Andps, [NotLt, NotGt]),
            (Ordered, _) => (Orps, [Le, Gt]),
            (Unordered, _) => (Andps, [NotLe, NotGt]),
            _ => return self.quiet_ordering(cond, ty, operands),
        };
        let [first, second] = parts.map(|part| self.compare_floats(part, ty, operands));
        self.out.on(ty).packed(op, first, second)
    }

    /// The lanes with a NaN are zeroed before they are ordered.
    fn quiet_ordering(&mut self, cond: FloatCond, ty: Type, operands: [VReg; 2]) -> VReg {
        if cond.accepts(None) {
            let opposite = self.quiet_ordering(cond.negated(), ty, operands);
            return self.out.on(ty).complement(opposite);
        }
        let ordered = self.compare_floats(FloatCond::Ordered, ty, operands);
        let numbers = operands.map(|operand| self.out.on(ty).packed(Andps, operand, ordered));
        let holds = self.compare_floats(cond, ty, numbers);
        self.out.on(ty).packed(Andps, holds, ordered)
    }

    /// One instruction of SSE, which has only the first eight codes.
    fn compare_floats(&mut self, cond: FloatCond, ty: Type, [left, right]: [VReg; 2]) -> VReg {
        use FloatCond::*;
        match cond {
            Gt | Ge | NotGt | NotGe => self.compare_by_code(cond.swapped(), false, ty, [right, left]),
            _ => self.compare_by_code(cond, false, ty, [left, right]),
        }
    }

    /// With `is_flipped`, a comparison that would signal is quiet, and the other way round.
    fn compare_by_code(
        &mut self,
        cond: FloatCond,
        is_flipped: bool,
        ty: Type,
        [left, right]: [VReg; 2],
    ) -> VReg {
        use FloatCond::*;
        let code = match cond {
            Eq => 0,
            Lt => 1,
            Le => 2,
            Unordered => 3,
            Ne => 4,
            NotLt => 5,
            NotLe => 6,
            Ordered => 7,
            EqOrUnordered => 8,
            NotGe => 9,
            NotGt => 10,
            LessOrGreater => 12,
            Ge => 13,
            Gt => 14,
        };
        let (mut out, sources) = (self.out.on(ty), [Reg(left), Any(right)]);
        let extras = Extras { immediate: Some(code | u8::from(is_flipped) << 4), ..Extras::default() };
        if out.size < Size::Zmm {
            return out.simd_with(for_type(ty, [Cmpss, Cmpsd, Cmpps, Cmppd]), &sources, extras);
        }
        let mask =
            out.simd_with(if ty.lane() == Type::F32 { VcmppsMask } else { VcmppdMask }, &sources, extras);
        out.spread(mask, ty)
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
        if !self.ir.may_repeat(predicate) || (!nans.suit(cond) && !self.out.has(AVX)) {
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
            Some((FloatCond::Lt, ..)) => Some([Minss, Minsd, Minps, Minpd]),
            Some((FloatCond::Gt, ..)) => Some([Maxss, Maxsd, Maxps, Maxpd]),
            _ => None,
        };
        let (yes, no) = (self.reg(yes), self.reg(no));
        Some(match extremum {
            Some(ops) => self.out.on(ty).packed(for_type(ty, ops), yes, no),
            None => {
                let mask = self.float_mask(cond, left, right, nans);
                self.out.on(ty).blend(mask, yes, no)
            }
        })
    }
}
