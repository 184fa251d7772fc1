//! The code of the batched loop, generated on demand from its stores and reductions.
//!
//! A scalar becomes as many vectors, its *parts*, as its lanes fill. C computes in `int` what often fits a
//! byte or a word, so each value is asked for in the width that its user needs, and is computed in the
//! narrowest lanes that give those bits.

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use crate::analysis::{Bounds, Induction};
use crate::ir::{Block, Function, InstFlags, Op, Type, Value, eval};
use crate::opt::loops::batch::Batch;

/// The vectors that hold one value for each iteration of a batch, in the order of the iterations' addresses.
pub(super) type Parts = SmallVec<[Value; 4]>;

const BOUNDS_DEPTH: u32 = 5;

pub(super) struct Lanes<'a, 'f> {
    pub(super) f: &'f mut Function,
    pub(super) batch: Batch<'a>,
    inductions: &'a [Induction],
    /// The loop walks memory downwards, so the last iteration has the first lane.
    descends: bool,
    /// Each value as the first iteration of a batch has it.
    firsts: FxHashMap<Value, Value>,
    /// Each value in lanes of a type. A predicate's lanes are masks.
    parts: FxHashMap<(Value, Type), Parts>,
}

impl<'a, 'f> Lanes<'a, 'f> {
    pub(super) fn new(
        f: &'f mut Function,
        batch: Batch<'a>,
        inductions: &'a [Induction],
        descends: bool,
    ) -> Self {
        let firsts = inductions.iter().map(|iv| (iv.phi, batch.phi(f, iv.phi))).collect();
        Lanes { f, batch, inductions, descends, firsts, parts: FxHashMap::default() }
    }

    /// Steps the induction variables. Gives the batch back, with the counter's next value.
    pub(super) fn finish(mut self) -> (Batch<'a>, Value) {
        let mut counter = self.batch.counted.counter.phi;
        for iv in self.inductions {
            let next = self.advance(iv, self.batch.size, self.batch.batched);
            self.batch.carry(self.firsts[&iv.phi], iv.initial, next);
            self.batch.resume(iv.phi, next);
            if iv.phi == self.batch.counted.counter.phi {
                counter = next;
            }
        }
        (self.batch, counter)
    }

    /// An induction variable so many iterations into a batch.
    fn advance(&mut self, iv: &Induction, iterations: u32, block: Block) -> Value {
        let distance =
            self.batch.builder(self.f, self.batch.setup).binary_imm(Op::Mul, iv.step, iterations.into());
        let op = self.f[iv.next].op;
        self.batch.builder(self.f, block).binary(op, self.firsts[&iv.phi], distance)
    }

    /// What the value is on the last iteration of the last batch.
    pub(super) fn last(&mut self, value: Value) -> Option<Value> {
        if let Some(iv) = self.inductions.iter().find(|iv| [iv.phi, iv.next].contains(&value)) {
            return Some(self.advance(iv, self.batch.size - u32::from(value == iv.phi), self.batch.after));
        }
        let ty = self.f.ty(value);
        let (lanes, parts) = (ty.vector()?.lanes() as u8, self.of(value, ty)?);
        let (lane, part) = if self.descends { (0, parts[0]) } else { (lanes - 1, *parts.last()?) };
        Some(self.batch.builder(self.f, self.batch.after).emit(Op::ExtractLane(lane), ty, &[part]))
    }

    /// Whether a batch fills at least one vector of such lanes.
    pub(super) fn has(&self, lane: Type) -> bool {
        lane.vector().is_some() && self.count(lane) > 0
    }

    fn count(&self, lane: Type) -> usize {
        (self.batch.size * lane.bytes() / 16) as usize
    }

    /// Emits an instruction of the batched loop that gives a vector of such lanes.
    pub(super) fn emit(&mut self, op: Op, lane: Type, args: &[Value]) -> Value {
        let ty = lane.vector().expect("a type of lanes");
        if op == Op::Bitcast && self.f.ty(args[0]) == ty {
            return args[0];
        }
        self.batch.builder(self.f, self.batch.batched).emit(op, ty, args)
    }

    pub(super) fn splat_constant(&mut self, lane: Type, bits: i64) -> Value {
        let ty = lane.vector().expect("a type of lanes");
        let bits = eval::from_lanes(ty, |_| Some(bits as u128)).expect("every lane is given");
        self.f.constant_bits(ty, bits)
    }

    /// Gives a φ of the loop vector φs, whose operands are the caller's business.
    pub(super) fn declare(&mut self, phi: Value) {
        let lane = self.f.ty(phi);
        let like = self.splat_constant(lane, 0);
        let parts = (0..self.count(lane)).map(|_| self.batch.phi(self.f, like)).collect();
        self.parts.insert((phi, lane), parts);
    }

    fn first(&mut self, value: Value) -> Value {
        if self.batch.body.is_invariant(self.f, value) {
            return value;
        }
        if let Some(&known) = self.firsts.get(&value) {
            return known;
        }
        let mut inst = self.f[value].clone();
        inst.map_operands(|operand| self.first(operand));
        let copy = self.f.append(self.batch.batched, inst.with_flags(InstFlags::empty()));
        self.firsts.insert(value, copy);
        copy
    }

    /// Emits a load or a store for all the iterations of a batch.
    pub(super) fn access(&mut self, access: Value, stride: i64) -> Option<()> {
        let inst = self.f[access].clone();
        let (Op::Load(details) | Op::Store(details)) = inst.op else { return None };
        let address = self.first(inst.args[0]);
        let lowest = stride.min(0) as i32 * (self.batch.size as i32 - 1);
        let pieces = (0..).map(|index| details.advanced(lowest + 16 * index));
        if let Some(&stored) = inst.args.get(1) {
            for (part, piece) in self.of(stored, self.f.ty(stored))?.into_iter().zip(pieces) {
                self.batch.builder(self.f, self.batch.batched).store(address, part, piece);
            }
            return Some(());
        }
        let count = Some(self.count(inst.ty)).filter(|&count| count > 0)?;
        let parts = if stride == 0 {
            let scalar = self.first(access);
            smallvec![self.emit(Op::Splat, inst.ty, &[scalar]); count]
        } else {
            pieces.take(count).map(|piece| self.emit(Op::Load(piece), inst.ty, &[address])).collect()
        };
        self.parts.insert((access, inst.ty), parts);
        Some(())
    }

    /// Whether the value is the sign extension, or the zero extension, of its low bits.
    pub(super) fn fits(&self, value: Value, lane: Type, signed: bool) -> bool {
        let bounds = Bounds::local(self.f, value, BOUNDS_DEPTH);
        if signed { bounds.fits_signed(lane) } else { bounds.bits & !lane.mask() == 0 }
    }

    /// The narrowest lanes from `least` on, narrower than their own type, that all the values fit.
    fn narrowest(&self, values: &[Value], least: Type, signed: bool) -> Option<Type> {
        let narrower = [Type::I8, Type::I16, Type::I32]
            .into_iter()
            .filter(|&lane| lane >= least && lane < self.f.ty(values[0]));
        narrower
            .filter(|&lane| self.has(lane))
            .find(|&lane| values.iter().all(|&value| self.fits(value, lane, signed)))
    }

    /// The two bytes whose distance the value is.
    pub(super) fn as_distance(&self, value: Value) -> Option<[Value; 2]> {
        let f = &*self.f;
        let (Op::SMax, &[difference, negated]) = (f[value].op, &f[value].args[..]) else { return None };
        let (Op::Sub, &[a, b]) = (f[difference].op, &f[difference].args[..]) else { return None };
        let is_negation = matches!((f[negated].op, &f[negated].args[..]), (Op::Neg, &[x]) if x == difference)
            || (f[negated].op == Op::Sub && f[negated].args[..] == [b, a]);
        (is_negation && f.ty(a) > Type::I8 && self.fits(a, Type::I8, false) && self.fits(b, Type::I8, false))
            .then_some([a, b])
    }

    /// The value in lanes of its own type or, for an integer, its low bits in narrower ones. For a
    /// predicate, masks in lanes of any integer type.
    pub(super) fn of(&mut self, value: Value, lane: Type) -> Option<Parts> {
        if let Some(known) = self.parts.get(&(value, lane)) {
            return Some(known.clone());
        }
        let ty = self.f.ty(value);
        let parts = match self.parts.get(&(value, ty)).cloned() {
            _ if !self.has(lane) => return None,
            _ if self.batch.body.is_invariant(self.f, value) => self.invariant(value, lane)?,
            Some(whole) => self.resize(whole, lane, false),
            None if ty == Type::Pred => self.mask(value, lane)?,
            None if ty.is_int() => self.integer(value, lane)?,
            None => self.float(value)?,
        };
        self.parts.insert((value, lane), parts.clone());
        Some(parts)
    }

    fn invariant(&mut self, value: Value, lane: Type) -> Option<Parts> {
        let mut b = self.batch.builder(self.f, self.batch.setup);
        let scalar = match b.func.ty(value) {
            Type::Pred => {
                let bit = b.resize(value, lane, false);
                b.unary(Op::Neg, bit)
            }
            _ => b.resize(value, lane, false),
        };
        let vector = b.emit(Op::Splat, lane.vector()?, &[scalar]);
        Some(smallvec![vector; self.count(lane)])
    }

    /// An induction variable as data: a vector φ for the first part, and steps from there to the others.
    fn induction(&mut self, phi: Value, lane: Type) -> Option<Parts> {
        let iv = self.inductions.iter().find(|iv| iv.phi == phi && !self.descends)?;
        let (step, ty) = (self.f.as_const(iv.step)?, lane.vector()?);
        let ramp = eval::from_lanes(ty, |at| Some(step.wrapping_mul(at.into()) as u128))?;
        let (start, ramp) = (self.of(iv.initial, lane)?[0], self.f.constant_bits(ty, ramp));
        let first = self.batch.builder(self.f, self.batch.setup).binary(Op::Add, start, ramp);
        let stride = self.splat_constant(lane, step.wrapping_mul(ty.lanes().into()));
        let mut parts: Parts = smallvec![self.batch.phi(self.f, first)];
        for index in 0..self.count(lane) {
            parts.push(self.emit(Op::Add, lane, &[parts[index], stride]));
        }
        let next = parts.pop()?;
        self.batch.carry(parts[0], first, next);
        Some(parts)
    }

    /// Applies `op` part by part to the operands in these lanes.
    fn map(&mut self, op: Op, operands: &[Value], lane: Type, result: Type) -> Option<Parts> {
        let operands: Vec<Parts> =
            operands.iter().map(|&operand| self.of(operand, lane)).collect::<Option<_>>()?;
        let part = |index: usize| {
            self.emit(op, result, &operands.iter().map(|parts| parts[index]).collect::<Parts>())
        };
        Some((0..operands[0].len()).map(part).collect())
    }

    fn shift(&mut self, op: Op, value: Value, count: Value, lane: Type) -> Option<Parts> {
        if !self.batch.body.is_invariant(self.f, count) {
            return None;
        }
        let count = self.batch.builder(self.f, self.batch.setup).resize(count, Type::I32, false);
        Some(self.of(value, lane)?.into_iter().map(|part| self.emit(op, lane, &[part, count])).collect())
    }

    fn integer(&mut self, value: Value, lane: Type) -> Option<Parts> {
        use Op::*;
        let inst = self.f[value].clone();
        let (op, ty, args) = (inst.op, inst.ty, &inst.args[..]);
        let is_arithmetic = matches!(op, Add | Sub | Mul | And | Or | Xor | Neg | Select);
        // There is no product of bytes.
        let least = if op == Mul { Type::I16 } else { Type::I8 };
        for signed in [false, true] {
            if let Some(narrow) =
                self.narrowest(&[value], least, signed).filter(|&narrow| is_arithmetic && narrow < lane)
            {
                let parts = self.of(value, narrow)?;
                return Some(self.resize(parts, lane, signed));
            }
        }
        let count = args.get(1).and_then(|&count| self.f.as_const(count));
        let shifts_within = |work: &Type| count.is_some_and(|count| (0..work.bits().into()).contains(&count));
        let (parts, signed) = match (op, args) {
            (Phi, _) => (self.induction(value, lane)?, false),
            (Trunc, &[a]) => (self.of(a, lane)?, false),
            (ZExt, &[a]) if self.f.ty(a) == Type::Pred => (self.map(Neg, args, lane, lane)?, false),
            (ZExt | SExt, &[a]) => (self.of(a, self.f.ty(a).min(lane))?, op == SExt),
            (Mul, &[a, b])
                if lane == Type::I32
                    && self.narrowest(args, Type::I16, true).is_some_and(|narrow| narrow == Type::I16) =>
            {
                let (low, high) = (
                    self.map(Mul, &[a, b], Type::I16, Type::I16)?,
                    self.map(SMulHigh, &[a, b], Type::I16, Type::I16)?,
                );
                (self.interleave(&low, &high), false)
            }
            (Mul, _) if lane == Type::I8 && ty > lane => (self.of(value, Type::I16)?, false),
            (Add | Sub | Mul | And | Or | Xor | Neg | Not, _) => (self.map(op, args, lane, lane)?, false),
            (Select, &[test, a, b]) => (self.blend(test, a, b, lane)?, false),
            (Shl, &[a, count]) => {
                (self.shift(op, a, count, Some(lane).filter(shifts_within).unwrap_or(ty))?, false)
            }
            (LShr | AShr, &[a, count]) => {
                let work = self.narrowest(&[a], Type::I16, op == AShr).filter(shifts_within);
                (self.shift(op, a, count, work.unwrap_or(ty))?, op == AShr)
            }
            (SMin | SMax | UMin | UMax, _) => self.extremum(op, args)?,
            (FloatToSInt, &[a]) if (self.f.ty(a), ty) == (Type::F32, Type::I32) => {
                (self.map(op, args, Type::F32, ty)?, false)
            }
            (Bitcast, &[a]) => (self.map(op, args, self.f.ty(a), ty)?, false),
            _ => return None,
        };
        Some(self.resize(parts, lane, signed))
    }

    /// SSE2 has the unsigned extrema of bytes and the signed ones of words. Also says how to extend it.
    fn extremum(&mut self, op: Op, args: &[Value]) -> Option<(Parts, bool)> {
        let (is_least, is_signed) = (matches!(op, Op::SMin | Op::UMin), matches!(op, Op::SMin | Op::SMax));
        let (op, work, signed) =
            match (self.narrowest(args, Type::I8, false), self.narrowest(args, Type::I16, true)) {
                (Some(Type::I8), _) => (if is_least { Op::UMin } else { Op::UMax }, Type::I8, false),
                (unsigned, Some(work)) if is_signed || unsigned.is_some() => {
                    (if is_least { Op::SMin } else { Op::SMax }, work, true)
                }
                _ => (op, self.f.ty(args[0]), is_signed),
            };
        Some((self.map(op, args, work, work)?, signed))
    }

    fn float(&mut self, value: Value) -> Option<Parts> {
        let inst = self.f[value].clone();
        match (inst.op, &inst.args[..]) {
            (
                Op::FAdd | Op::FSub | Op::FMul | Op::FDiv | Op::FNeg | Op::FAbs | Op::FSqrt | Op::Bitcast,
                args,
            ) => self.map(inst.op, args, self.f.ty(args[0]), inst.ty),
            (Op::SIntToFloat, &[a]) if (self.f.ty(a), inst.ty) == (Type::I32, Type::F32) => {
                self.map(inst.op, &[a], Type::I32, inst.ty)
            }
            (Op::Select, &[test, a, b]) => self.blend(test, a, b, inst.ty),
            _ => None,
        }
    }

    fn blend(&mut self, test: Value, a: Value, b: Value, lane: Type) -> Option<Parts> {
        let bits = Type::int_of_bytes(lane.bytes().into())?;
        let (masks, a, b) = (self.of(test, bits)?, self.of(a, lane)?, self.of(b, lane)?);
        let part = |index: usize| {
            let [a, b] = [a[index], b[index]].map(|side| self.emit(Op::Bitcast, bits, &[side]));
            let others = self.emit(Op::Not, bits, &[masks[index]]);
            let (a, b) =
                (self.emit(Op::And, bits, &[masks[index], a]), self.emit(Op::And, bits, &[others, b]));
            let either = self.emit(Op::Or, bits, &[a, b]);
            self.emit(Op::Bitcast, lane, &[either])
        };
        Some((0..masks.len()).map(part).collect())
    }

    fn mask(&mut self, predicate: Value, lane: Type) -> Option<Parts> {
        let inst = self.f[predicate].clone();
        let args = &inst.args[..];
        let (op, work) = match inst.op {
            Op::And | Op::Or | Op::Xor | Op::Not => return self.map(inst.op, args, lane, lane),
            Op::Select => return self.blend(args[0], args[1], args[2], lane),
            Op::FCmp(_) => (inst.op, self.f.ty(args[0])),
            // Extending both sides by their signs keeps either order, and by zeros makes both the unsigned one.
            Op::ICmp(cond) => {
                match (self.narrowest(args, Type::I8, false), self.narrowest(args, Type::I8, true)) {
                    (Some(unsigned), signed) if signed.is_none_or(|signed| unsigned < signed) => {
                        (Op::ICmp(cond.unsigned()), unsigned)
                    }
                    (_, signed) => (inst.op, signed.unwrap_or(self.f.ty(args[0]))),
                }
            }
            _ => return None,
        };
        let masks = self.map(op, args, work, Type::int_of_bytes(work.bytes().into())?)?;
        masks.iter().for_each(|&mask| self.f[mask].flags = inst.flags);
        Some(self.resize_masks(masks, lane))
    }
}
