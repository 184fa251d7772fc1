//! Changing the width of lanes, one doubling or halving at a time.

use super::lanes::{Lanes, Parts};
use crate::ir::{IntCond, Op, Type, Value, eval};

impl Lanes<'_, '_> {
    /// The same integers in wider lanes, or their low bits in narrower ones.
    pub(super) fn resize(&mut self, mut parts: Parts, lane: Type, signed: bool) -> Parts {
        loop {
            let from = self.f.ty(parts[0]).lane();
            parts = match from.bits().cmp(&lane.bits()) {
                std::cmp::Ordering::Equal => return parts,
                std::cmp::Ordering::Greater => {
                    parts.chunks(2).map(|pair| self.pack(pair[0], pair[1])).collect()
                }
                std::cmp::Ordering::Less => {
                    let zero = self.splat_constant(from, 0);
                    let upper = |&part: &Value| {
                        if signed { self.emit(Op::ICmp(IntCond::Sgt), from, &[zero, part]) } else { zero }
                    };
                    let uppers: Parts = parts.iter().map(upper).collect();
                    self.interleave(&parts, &uppers)
                }
            };
        }
    }

    /// Saturation leaves all ones and all zeros as they are.
    pub(super) fn resize_masks(&mut self, mut masks: Parts, lane: Type) -> Parts {
        for (from, to) in [(Type::I32, Type::I16), (Type::I16, Type::I8)] {
            if self.f.ty(masks[0]).lane() == from && lane < from {
                masks = masks.chunks(2).map(|pair| self.emit(Op::SNarrow, to, pair)).collect();
            }
        }
        self.resize(masks, lane, true)
    }

    /// Lanes twice as wide, from their lower and upper halves.
    pub(super) fn interleave(&mut self, lower: &Parts, upper: &Parts) -> Parts {
        let lane = self.f.ty(lower[0]).lane();
        let (size, wide) = (lane.bytes(), integer(2 * lane.bytes()));
        let halves = lower.iter().zip(upper).flat_map(|(&low, &high)| [(low, high, 0), (low, high, 8)]);
        let unpack = |(low, high, start): (Value, Value, u32)| {
            let mixed = self
                .shuffle(low, high, |at| start + at / (2 * size) * size + at % size + 16 * (at / size % 2));
            self.emit(Op::Bitcast, wide, &[mixed])
        };
        halves.map(unpack).collect()
    }

    /// The lower halves of the lanes of two vectors. The narrowing operations saturate, so the upper halves
    /// are first made not to matter.
    fn pack(&mut self, first: Value, second: Value) -> Value {
        let lane = self.f.ty(first).lane();
        let narrow = integer(lane.bytes() / 2);
        match lane {
            Type::I16 => {
                let low_bytes = self.splat_constant(lane, 0xff);
                let [a, b] = [first, second].map(|part| self.emit(Op::And, lane, &[part, low_bytes]));
                self.emit(Op::UNarrow, narrow, &[a, b])
            }
            Type::I32 => {
                let count = self.f.constant(Type::I32, 16);
                let [a, b] = [first, second].map(|part| {
                    let raised = self.emit(Op::Shl, lane, &[part, count]);
                    self.emit(Op::AShr, lane, &[raised, count])
                });
                self.emit(Op::SNarrow, narrow, &[a, b])
            }
            _ => {
                let evens = self.shuffle(first, second, |at| at / 4 * 8 + at % 4);
                self.emit(Op::Bitcast, narrow, &[evens])
            }
        }
    }

    fn shuffle(&mut self, a: Value, b: Value, pick: impl Fn(u32) -> u32) -> Value {
        let picks = eval::from_lanes(Type::I8x16, |at| Some(pick(at).into())).expect("every lane is given");
        let op = Op::Shuffle(self.f.intern_wide(picks));
        self.emit(op, self.f.ty(a).lane(), &[a, b])
    }
}

fn integer(bytes: u32) -> Type {
    Type::int_of_bytes(bytes.into()).expect("on the way to an integer type")
}
