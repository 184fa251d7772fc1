//! Rules for floating point. Each gives the very same number for every input.

use super::Expr::*;
use super::Simplifier;
use crate::ir::Op::*;
use crate::ir::{FloatCond, Inst, InstFlags, Op, Type, Value};

impl Simplifier<'_> {
    pub(super) fn float_unary(&mut self, op: Op, flags: InstFlags, ty: Type, a: Value) -> Option<Value> {
        Some(match (op, self.view(a)) {
            (FNeg, Unary(FNeg, x)) => x,
            (FAbs, Unary(FNeg | FAbs, x)) => self.unary(FAbs, x),
            (FAbs, Unary(FConvert, x)) if self.f.ty(x) < ty && !self.promises(a, InstFlags::STRICT) => {
                let magnitude = self.unary(FAbs, x);
                self.build(Inst::new(FConvert, ty, &[magnitude]).with_flags(self.f[a].flags))
            }
            (FConvert, Unary(FConvert, x)) if self.f.ty(x) < self.f.ty(a) => {
                if self.f.ty(x) == ty {
                    x
                } else {
                    self.build(Inst::new(FConvert, ty, &[x]).with_flags(flags))
                }
            }
            (FConvert, _) if (self.f.ty(a), ty) == (Type::F64, Type::F32) => self.narrow_arithmetic(a)?,
            (UIntToFloat, _) if self.bounds(a).is_non_negative() => {
                self.build(Inst::new(SIntToFloat, ty, &[a]).with_flags(flags))
            }
            _ => return None,
        })
    }

    /// A double has more than twice a float's digits, so one basic operation on floats rounds the same
    /// whether or not it goes by way of double (Figueroa, 1995).
    fn narrow_arithmetic(&mut self, wide: Value) -> Option<Value> {
        let inst = self.f[wide].clone();
        if !matches!(inst.op, FAdd | FSub | FMul | FDiv | FSqrt | FNeg | FAbs)
            || inst.flags.contains(InstFlags::STRICT)
            || !self.is_single_use(wide)
        {
            return None;
        }
        let args: Vec<Value> = inst.args.iter().map(|&arg| self.as_single(arg)).collect::<Option<_>>()?;
        Some(self.build(Inst::new(inst.op, Type::F32, &args).with_flags(inst.flags)))
    }

    /// The float that is exactly this double.
    fn as_single(&mut self, double: Value) -> Option<Value> {
        match self.view(double) {
            Unary(FConvert, x) if self.f.ty(x) == Type::F32 => Some(x),
            Number(bits) => {
                let number = f64::from_bits(bits as u64);
                (f64::from(number as f32) == number)
                    .then(|| self.int(Type::F32, (number as f32).to_bits().into()))
            }
            _ => None,
        }
    }

    pub(super) fn as_number(&self, value: Value) -> Option<f64> {
        let bits = self.f.as_const(value)?;
        Some(if self.f.ty(value) == Type::F32 {
            f32::from_bits(bits as u32).into()
        } else {
            f64::from_bits(bits as u64)
        })
    }

    pub(super) fn float_binary(&mut self, op: Op, flags: InstFlags, a: Value, b: Value) -> Option<Value> {
        Some(match (op, self.view(b), self.as_number(b)) {
            (FMul | FDiv, _, Some(1.0)) | (FSub, Number(0), _) => a,
            (FMul, _, Some(2.0)) => self.flagged(FAdd, flags, a, a),
            (FDiv, _, Some(divisor)) if is_moderate_power_of_two(divisor) => {
                let reciprocal = self.int(Type::F64, divisor.recip().to_bits() as i64);
                let reciprocal = self.convert(FConvert, self.f.ty(a), reciprocal);
                self.flagged(FMul, flags, a, reciprocal)
            }
            (FAdd, Unary(FNeg, y), _) => self.flagged(FSub, flags, a, y),
            (FSub, Unary(FNeg, y), _) => self.flagged(FAdd, flags, a, y),
            _ => return None,
        })
    }

    /// The outcome of comparing `a` with a constant, if it is the same for the least and the greatest
    /// value that `a` can have, for the constant itself, and for a NaN.
    fn settled_comparison(&self, cond: FloatCond, a: Value, bound: f64) -> Option<bool> {
        let least = if matches!(self.view(a), Unary(FAbs, _)) { 0.0 } else { f64::NEG_INFINITY };
        let outcome = cond.accepts(None);
        let samples = [least, bound.max(least), f64::INFINITY];
        samples.iter().all(|sample| cond.accepts(sample.partial_cmp(&bound)) == outcome).then_some(outcome)
    }

    /// The `x` of `x < 0 ? -x : x`. That is `fabs(x)` but for the sign of a zero or a NaN, which no comparison sees.
    fn magnitude_but_for_sign(&self, value: Value) -> Option<Value> {
        use FloatCond::*;
        let Choice(test, yes, no) = self.view(value) else { return None };
        let (x, kept, negated) = match self.view(test) {
            Imm(FCmp(Lt | Le), x, 0) => (x, no, yes),
            Imm(FCmp(Gt | Ge), x, 0) => (x, yes, no),
            _ => return None,
        };
        (kept == x && matches!(self.view(negated), Unary(FNeg, of) if of == x)).then_some(x)
    }

    pub(super) fn float_compare(
        &mut self,
        cond: FloatCond,
        flags: InstFlags,
        a: Value,
        b: Value,
    ) -> Option<Value> {
        let is_silent = !flags.contains(InstFlags::SIGNALING) || flags.contains(InstFlags::NO_TRAP);
        // As in gcc, `fabs(x) < 0` and `x < NAN` are false even though a NaN would signal, unless the environment is watched.
        let is_plain_case = self
            .as_number(b)
            .is_some_and(|bound| bound.is_nan() || (bound == 0.0 && matches!(self.view(a), Unary(FAbs, _))));
        let may_fold = is_silent || (is_plain_case && !flags.contains(InstFlags::STRICT));
        if let Some(outcome) =
            self.as_number(b).filter(|_| may_fold).and_then(|bound| self.settled_comparison(cond, a, bound))
        {
            return Some(self.f.constant(Type::Pred, outcome.into()));
        }
        if flags.contains(InstFlags::FINITE) && matches!(cond, FloatCond::Ordered | FloatCond::Unordered) {
            return Some(self.f.boolean(cond == FloatCond::Ordered));
        }
        let (cond, a, b) = match (cond, self.view(a)) {
            _ if self.is_const(a) && !self.is_const(b) => (cond.swapped(), b, a),
            _ if let Some(x) = self.magnitude_but_for_sign(a) => (cond, self.unary(FAbs, x), b),
            _ if let Some(x) = self.magnitude_but_for_sign(b) => (cond, a, self.unary(FAbs, x)),
            (FloatCond::Eq, _) if a == b => (FloatCond::Ordered, a, b),
            (FloatCond::Ne, _) if a == b => (FloatCond::Unordered, a, b),
            (_, Unary(FConvert, _)) if self.f.ty(a) == Type::F64 => {
                (cond, self.as_single(a)?, self.as_single(b)?)
            }
            _ => return None,
        };
        Some(self.build(Inst::new(FCmp(cond), Type::Pred, &[a, b]).with_flags(flags)))
    }
}

/// Whether the reciprocal is exact, in either format.
fn is_moderate_power_of_two(number: f64) -> bool {
    number.to_bits() << 12 == 0 && (1e-30..1e30).contains(&number.abs())
}
