//! Conversions between lanes of different widths, a register at a time.

use super::emit_like;
use super::registers::{Fitter, shuffle};
use crate::ir::{Builder, Function, Inst, IntCond, Op, Type, Value};
use crate::machine::Meaning;

impl Fitter {
    /// `None` if only scalars can do it.
    pub(super) fn convert(&mut self, b: &mut Builder, inst: &Inst) -> Option<Value> {
        let (source, to) = (inst.args[0], inst.ty);
        let from = b.func.ty(source);
        if inst.op == Op::Trunc {
            return Some(self.truncate(b, source, to));
        }
        let wider = if to.bits() > from.bits() { to } else { from };
        let meaning = Meaning::Conversion(inst.op, from.lane(), to.lane());
        let Some((native, register)) = self.abilities.native(meaning, self.holder(wider)) else {
            return matches!(inst.op, Op::ZExt | Op::SExt)
                .then(|| self.unpack(b, source, to, inst.op == Op::SExt));
        };
        let lanes = register.lanes().min(to.lanes());
        let [operand, piece] = [from, to].map(|ty| ty.lane().times(lanes).expect("a part of a type"));
        let mut pieces = Vec::new();
        for first in (0..to.lanes()).step_by(lanes as usize) {
            let low = self.slice(b, source, first, operand);
            pieces.push(emit_like(b, inst, Op::Native(native, None), self.holder(piece), &[low]));
        }
        Some(self.join(b, &pieces, piece))
    }

    /// The registers that hold a vector.
    fn registers(&mut self, b: &mut Builder, vector: Value, part: Type) -> Vec<Value> {
        let (held, lanes) = (self.held(b.func, vector), b.func.ty(vector).lanes());
        (0..lanes).step_by(part.lanes() as usize).map(|first| self.slice_held(b, held, first, part)).collect()
    }

    /// Extends by interleaving with zeros or with signs, one doubling at a time.
    fn unpack(&mut self, b: &mut Builder, source: Value, to: Type, signed: bool) -> Value {
        let mut ty = self.smallest(b.func.ty(source).lane());
        let mut parts = self.registers(b, source, ty);
        while ty.lane() != to.lane() {
            let (size, whole, zero) = (ty.lane().bytes(), ty.bytes(), b.func.constant_bits(ty, 0));
            let halves = if to.lanes() >= ty.lanes() { &[0, whole / 2][..] } else { &[0] };
            ty = self.smallest(Type::int_of_bytes((2 * size).into()).expect("on the way to a type of lanes"));
            let mut wider = Vec::new();
            for part in parts {
                let upper = if signed { b.icmp(IntCond::Sgt, zero, part) } else { zero };
                for start in halves {
                    let mixed = shuffle(b, part, upper, |at| {
                        start + at / (2 * size) * size + at % size + whole * (at / size % 2)
                    });
                    wider.push(b.bitcast(mixed, ty));
                }
            }
            parts = wider;
        }
        self.join(b, &parts, ty)
    }

    fn smallest(&self, lane: Type) -> Type {
        lane.filling(self.bits).expect("a register has two of any lane")
    }

    /// Packs pairs of registers, one halving at a time. The packing operations saturate, so the upper halves are first made
    /// not to matter.
    fn truncate(&mut self, b: &mut Builder, source: Value, to: Type) -> Value {
        let from = b.func.ty(source);
        let mut ty = self.abilities.part_of(self.holder(from));
        let has_unsigned_words = |b: &mut Builder| {
            let (words, zero) = (Type::I16.filling(ty.bits()), b.func.constant_bits(ty, 0));
            words
                .is_some_and(|words| self.abilities.takes(b.func, &Inst::new(Op::UNarrow, words, &[zero; 2])))
        };
        // The packing does what a clamp to the narrow type's range would.
        let clamp = clamped(b.func, source, to.lane())
            .filter(|&(_, is_signed)| is_signed || to.lane() == Type::I8 || has_unsigned_words(b));
        let is_signed =
            clamp.is_some_and(|it| it.1) || is_mask(b.func, source, 4) || is_shifted_into(b.func, source, to);
        let mut parts = self.registers(b, clamp.map_or(source, |it| it.0), ty);
        let mut fits = clamp.is_some();
        while ty.lane() != to.lane() {
            if parts.len() == 1 && ty.bits() > self.bits {
                ty = ty.lane().filling(ty.bits() / 2).expect("half a register");
                parts = [0, ty.lanes()].map(|first| self.slice_held(b, parts[0], first, ty)).into();
            }
            let narrow =
                Type::int_of_bytes((ty.lane().bytes() / 2).into()).and_then(|lane| lane.filling(ty.bits()));
            let narrow = narrow.expect("on the way to a type of lanes");
            let trial = Inst::new(Op::UNarrow, narrow, &[parts[0]; 2]);
            let op = match ty.lane() {
                Type::I64 => None,
                Type::I32 if is_signed || to.lane() == Type::I8 || !self.abilities.takes(b.func, &trial) => {
                    Some(Op::SNarrow)
                }
                _ => Some(if is_signed { Op::SNarrow } else { Op::UNarrow }),
            };
            for part in parts.iter_mut().filter(|_| op.is_some() && !fits && !is_signed) {
                *part = if op == Some(Op::SNarrow) && to.lane() == Type::I16 {
                    let count = b.constant(Type::I32, 16);
                    let raised = b.binary(Op::Shl, *part, count);
                    b.binary(Op::AShr, raised, count)
                } else {
                    let kept = b.func.constant_lanes(ty, |_| to.lane().mask().into());
                    b.binary(Op::And, *part, kept)
                };
            }
            let pack = |pair: &[Value]| match (op, [pair[0], pair[pair.len() - 1]]) {
                (Some(op), pair) => b.emit(op, narrow, &pair),
                (None, [low, high]) => {
                    let evens = shuffle(b, low, high, |at| at / 4 * 8 + at % 4);
                    b.bitcast(evens, narrow)
                }
            };
            (parts, ty, fits) = (parts.chunks(2).map(pack).collect(), narrow, op.is_some());
        }
        self.join(b, &parts, ty)
    }
}

/// The vector that `value` clamps to the whole range of a narrower lane, and whether that is the signed range.
fn clamped(f: &Function, value: Value, narrow: Type) -> Option<(Value, bool)> {
    let ty = f.ty(value);
    let limited = |value: Value, op: Op, limit: i64| {
        let &[inner, by] = &f[value].args[..] else { return None };
        let is_limit = |lane| f.as_lane(f.resolve(by), lane) == Some(ty.lane().unsigned(limit).into());
        (f[value].op == op && (0..ty.lanes()).all(is_limit)).then(|| f.resolve(inner))
    };
    let between = |least: i64, most: i64| {
        let upper_first = || limited(limited(value, Op::SMax, least)?, Op::SMin, most);
        let lower = limited(value, Op::SMin, most).or_else(|| limited(value, Op::UMin, most));
        lower
            .and_then(|inner| limited(inner, Op::SMax, least))
            .filter(|_| least == 0 || f[value].op == Op::SMin)
            .or_else(upper_first)
    };
    let signed = between(narrow.signed_min(), narrow.signed_max()).map(|inner| (inner, true));
    signed.or_else(|| Some((between(0, narrow.mask() as i64)?, false))).filter(|_| ty.lane() != Type::I64)
}

/// Whether a shift has left each lane within the signed range of the narrower type.
fn is_shifted_into(f: &Function, value: Value, narrow: Type) -> bool {
    let spare = f.ty(value).lane().bits() - narrow.lane().bits();
    f[value].op == Op::AShr
        && f.as_const(f.resolve(f[value].args[1])).is_some_and(|count| count >= spare.into())
}

/// Whether each lane is all ones or all zeros, which saturation leaves as it is.
fn is_mask(f: &Function, value: Value, depth: u32) -> bool {
    match f[value].op {
        Op::ICmp(_) | Op::FCmp(_) => true,
        Op::And | Op::Or | Op::Xor | Op::Not => {
            depth > 0 && f[value].args.iter().all(|&arg| is_mask(f, f.resolve(arg), depth - 1))
        }
        _ => false,
    }
}
