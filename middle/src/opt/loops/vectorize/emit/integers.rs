//! Integer arithmetic in the narrowest lanes that give the bits which its user needs. C computes in `int` what often fits
//! a byte or a word, and narrow lanes have operations of their own: averages, saturation and high products.

use super::Emitter;
use crate::analysis::Bounds;
use crate::ir::{Args, IntCond, Op, Type, Value};

pub(super) const BOUNDS_DEPTH: u32 = 6;

impl Emitter<'_, '_> {
    /// Whether the value is the sign extension, or the zero extension, of its low bits.
    pub(super) fn fits(&self, value: Value, lane: Type, signed: bool) -> bool {
        let bounds = Bounds::local(self.f, value, BOUNDS_DEPTH);
        if signed { bounds.fits_signed(lane) } else { bounds.bits & !lane.mask() == 0 }
    }

    /// The narrowest lanes from `least` on, narrower than their own type, that all the values fit. Lanes narrower than any in
    /// memory would only have to be packed and unpacked again.
    fn narrowest(&self, values: &[Value], least: Type, signed: bool) -> Option<Type> {
        let own = self.f.ty(values[0]);
        let narrower =
            [Type::I8, Type::I16, Type::I32].into_iter().filter(|&lane| lane >= least && lane < own);
        narrower
            .filter(|&lane| lane.bits() >= self.plan.narrowest)
            .find(|&lane| values.iter().all(|&value| self.fits(value, lane, signed)))
    }

    fn operands(&self, value: Value, op: Op) -> Option<[Value; 2]> {
        (self.f[value].op == op).then(|| self.f[value].args[..].try_into().ok())?
    }

    /// The value that `op` applies this constant to.
    fn applied(&self, value: Value, op: Op, constant: i64) -> Option<Value> {
        self.operands(value, op).filter(|args| self.f.as_const(args[1]) == Some(constant)).map(|args| args[0])
    }

    /// The two bytes whose distance the value is.
    pub(super) fn as_distance(&self, value: Value) -> Option<[Value; 2]> {
        let [difference, negated] = self.operands(value, Op::SMax)?;
        let [a, b] = self.operands(difference, Op::Sub)?;
        let is_negation = (self.f[negated].op == Op::Neg && self.f[negated].args[0] == difference)
            || self.operands(negated, Op::Sub) == Some([b, a]);
        (is_negation
            && self.f.ty(a) > Type::I8
            && self.fits(a, Type::I8, false)
            && self.fits(b, Type::I8, false))
        .then_some([a, b])
    }

    /// Applies `op` to the operands in these lanes.
    fn map(&mut self, op: Op, operands: &[Value], lane: Type) -> Option<Value> {
        let args: Args = operands.iter().map(|&operand| self.of(operand, lane)).collect::<Option<_>>()?;
        Some(self.emit(op, self.wide(lane), &args))
    }

    pub(super) fn shift_by(&mut self, op: Op, vector: Value, count: i64) -> Value {
        let count = self.f.constant(Type::I32, count);
        self.binary(op, vector, count)
    }

    fn shift(&mut self, op: Op, value: Value, count: Value, lane: Type) -> Option<Value> {
        if self.plan.varies(count) {
            return self.map(op, &[value, count], lane);
        }
        let (vector, count) = (self.of(value, lane)?, self.scalar(count, 0)?);
        Some(match self.f.as_const(count) {
            Some(count) => self.shift_by(op, vector, count),
            None => {
                let count = self.resize(count, Type::I32, false);
                self.binary(op, vector, count)
            }
        })
    }

    pub(super) fn integer(&mut self, value: Value, lane: Type) -> Option<Value> {
        use Op::*;
        let inst = self.f[value].clone();
        let (op, ty, args) = (inst.op, inst.ty, &inst.args[..]);
        if let Some((vector, signed)) = self.idiom(value) {
            return Some(self.resize(vector, lane, signed));
        }
        // No machine multiplies bytes.
        let least = if op == Mul { Type::I16 } else { Type::I8 };
        for signed in
            [false, true].into_iter().filter(|_| matches!(op, Add | Sub | Mul | And | Or | Xor | Neg))
        {
            if let Some(narrow) = self.narrowest(&[value], least, signed).filter(|&narrow| narrow < lane) {
                let vector = self.of(value, narrow)?;
                return Some(self.resize(vector, lane, signed));
            }
        }
        let count = args.get(1).and_then(|&count| self.f.as_const(count));
        let shifts_within = |work: &Type| count.is_some_and(|count| (0..work.bits().into()).contains(&count));
        let (vector, signed) = match (op, args) {
            (Trunc, &[a]) => (self.of(a, lane)?, false),
            (ZExt, &[a]) if self.f.ty(a) == Type::Pred => (self.whole(a)?, false),
            (ZExt | SExt, &[a]) => (self.of(a, self.f.ty(a).min(lane))?, op == SExt),
            (Mul, &[a, b])
                if lane == Type::I32
                    && let Some(product) = self.product_of_words(a, b) =>
            {
                (product, false)
            }
            (Mul, _) if lane == Type::I8 && ty > lane => (self.of(value, Type::I16)?, false),
            (Add | Sub | Mul | And | Or | Xor | Neg | Not, _) => (self.map(op, args, lane)?, false),
            (PtrAdd, _) => (self.map(Add, args, lane)?, false),
            (Shl, &[a, count]) => {
                (self.shift(op, a, count, Some(lane).filter(shifts_within).unwrap_or(ty))?, false)
            }
            (LShr | AShr, &[a, count]) => self.shift_right(op, a, count, lane)?,
            (RotateLeft | RotateRight, &[a, _]) if let Some(count) = count => {
                let (vector, bits) = (self.whole(a)?, i64::from(ty.bits()));
                let left = if op == RotateLeft { count } else { count.wrapping_neg() }.rem_euclid(bits);
                let (high, low) =
                    (self.shift_by(Shl, vector, left), self.shift_by(LShr, vector, (bits - left) % bits));
                (self.binary(Or, high, low), false)
            }
            (SMin | SMax | UMin | UMax, _) => self.extremum(op, args)?,
            (SDiv | UDiv, &[a, _]) if let Some(quotient) = count.and_then(|by| self.quotient(op, a, by)) => {
                (quotient, false)
            }
            (SRem | URem, &[a, by])
                if let Some(quotient) =
                    count.and_then(|by| self.quotient(if op == SRem { SDiv } else { UDiv }, a, by)) =>
            {
                let (quotient, a, by) = (self.resize(quotient, ty, false), self.whole(a)?, self.whole(by)?);
                let whole = self.binary(Mul, quotient, by);
                (self.binary(Sub, a, whole), false)
            }
            (ByteSwap, &[a]) => {
                let (vector, last) = (self.whole(a)?, ty.bytes() - 1);
                (self.permute_bytes(vector, |at| at ^ last), false)
            }
            (RotateLeft | RotateRight | Clz | Ctz | Popcount, _) => (self.replicate(value)?, false),
            _ => (self.lane_wise(value)?, false),
        };
        Some(self.resize(vector, lane, signed))
    }

    /// The value as one operation on narrow lanes, and whether that extends by its sign.
    fn idiom(&mut self, value: Value) -> Option<(Value, bool)> {
        let (op, operands, lane, signed) =
            [Type::I8, Type::I16].into_iter().filter(|&lane| lane < self.f.ty(value)).find_map(|lane| {
                let (op, operands, signed) = self.as_idiom(value, lane)?;
                operands.iter().all(|&it| self.fits(it, lane, signed)).then_some((op, operands, lane, signed))
            })?;
        Some((self.map(op, &operands, lane)?, signed))
    }

    fn as_idiom(&self, value: Value, lane: Type) -> Option<(Op, [Value; 2], bool)> {
        use Op::*;
        let (least, most, top) = (lane.signed_min(), lane.signed_max(), lane.mask() as i64);
        let either =
            |ops: [Op; 2], constant: i64| ops.into_iter().find_map(|op| self.applied(value, op, constant));
        if let Some(sum) = either([LShr, AShr], 1) {
            return Some((UAverage, self.operands(self.applied(sum, Add, 1)?, Add)?, false));
        }
        if let Some(product) = either([LShr, AShr], 16).filter(|_| lane == Type::I16) {
            let signed = self.f[value].op == AShr;
            return Some((if signed { SMulHigh } else { UMulHigh }, self.operands(product, Mul)?, signed));
        }
        if let Some(sum) = either([SMin, UMin], top) {
            return Some((UAddSat, self.operands(sum, Add)?, false));
        }
        if let Some(difference) = self.applied(value, SMax, 0) {
            return Some((USubSat, self.operands(difference, Sub)?, false));
        }
        let clamped =
            |(outer, first), (inner, second)| self.applied(self.applied(value, outer, first)?, inner, second);
        let exact = clamped((SMin, most), (SMax, least)).or_else(|| clamped((SMax, least), (SMin, most)))?;
        [(Add, SAddSat), (Sub, SSubSat)]
            .into_iter()
            .find_map(|(op, sat)| Some((sat, self.operands(exact, op)?, true)))
    }

    /// A product of words as a sum of two, of which one is zero: that is faster than a product of double words.
    fn product_of_words(&mut self, a: Value, b: Value) -> Option<Value> {
        let pairs = Type::I16.times(2 * self.stage.lanes)?;
        [a, b].iter().all(|&it| self.fits(it, Type::I16, true)).then_some(())?;
        let [a, b] = [self.of(a, Type::I16)?, self.of(b, Type::I16)?].map(|word| {
            let padded = self.resize(word, Type::I32, false);
            self.emit(Op::Bitcast, pairs, &[padded])
        });
        Some(self.emit(Op::DotPairs, self.wide(Type::I32), &[a, b]))
    }

    fn shift_right(&mut self, op: Op, value: Value, count: Value, lane: Type) -> Option<(Value, bool)> {
        let (ty, most) =
            (self.f.ty(value), Bounds::local(self.f, count, BOUNDS_DEPTH).unsigned_max(self.f.ty(count)));
        let is_within = |work: &Type| most < work.bits().into();
        // Bytes can only be shifted all alike, and cheaply only without a sign.
        let least = if self.f.as_const(count).is_some() { Type::I8 } else { Type::I16 };
        let least = if self.plan.varies(count) { Type::I32 } else { least };
        if let Some(work) = self.narrowest(&[value], least, false).filter(is_within) {
            return Some((self.shift(Op::LShr, value, count, work)?, false));
        }
        if let Some(work) = self
            .narrowest(&[value], least.max(Type::I16), true)
            .filter(|work| op == Op::AShr && is_within(work))
        {
            return Some((self.shift(op, value, count, work)?, true));
        }
        // If no bit that is shifted in is wanted, neither the upper bits nor the sign matter.
        let holds_wanted = |work: &Type| {
            *work >= least && *work <= ty && most.saturating_add(lane.bits().into()) <= work.bits().into()
        };
        Some(match [Type::I16, Type::I32, Type::I64].into_iter().find(holds_wanted) {
            // The upper half of a double word packs into a word as it is, if it has its sign.
            Some(Type::I32) if lane == Type::I16 && self.f.as_const(count) == Some(16) => {
                (self.shift(Op::AShr, value, count, Type::I32)?, false)
            }
            Some(work) => (self.shift(Op::LShr, value, count, work)?, false),
            None => (self.shift(op, value, count, ty)?, false),
        })
    }

    /// Every machine with vectors has the unsigned extrema of bytes and the signed ones of words. Also says how to extend it.
    fn extremum(&mut self, op: Op, args: &[Value]) -> Option<(Value, bool)> {
        let (is_least, is_signed) = (matches!(op, Op::SMin | Op::UMin), matches!(op, Op::SMin | Op::SMax));
        let (op, work, signed) =
            match (self.narrowest(args, Type::I8, false), self.narrowest(args, Type::I16, true)) {
                (Some(Type::I8), _) => (if is_least { Op::UMin } else { Op::UMax }, Type::I8, false),
                (unsigned, Some(work)) if is_signed || unsigned.is_some_and(|unsigned| unsigned <= work) => {
                    (if is_least { Op::SMin } else { Op::SMax }, work, true)
                }
                _ => (op, self.f.ty(args[0]), is_signed),
            };
        Some((self.map(op, args, work)?, signed))
    }

    /// Extending both sides by their signs keeps either order, and by zeros makes both the unsigned one.
    pub(super) fn compare(&mut self, cond: IntCond, args: &[Value]) -> Option<Value> {
        let (cond, work) = match (self.narrowest(args, Type::I8, false), self.narrowest(args, Type::I8, true))
        {
            (Some(unsigned), signed) if signed.is_none_or(|signed| unsigned < signed) => {
                (cond.unsigned(), unsigned)
            }
            (_, signed) => (cond, signed.unwrap_or(self.f.ty(args[0]))),
        };
        let args = [self.of(args[0], work)?, self.of(args[1], work)?];
        Some(self.emit(Op::ICmp(cond), self.wide(Type::Pred), &args))
    }
}
