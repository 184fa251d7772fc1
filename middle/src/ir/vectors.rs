//! Building vectors from their lanes and their parts.

use super::{Builder, Op, Type, Value};

impl Type {
    /// The operations that give the halves of such a vector, with their type.
    pub(crate) fn halves(self) -> [(Op, Type); 2] {
        let half = self.lane().times(self.lanes() / 2).expect("a vector has two lanes");
        [0, half.lanes() as u8]
            .map(|at| (if half.is_vector() { Op::Slice(at) } else { Op::ExtractLane(at) }, half))
    }
}

impl Builder<'_> {
    /// The vector with these lanes, and zeros after them.
    pub fn vector_of(&mut self, ty: Type, lanes: &[Value]) -> Value {
        let is_uniform = lanes.len() == ty.lanes() as usize && lanes.iter().all(|&lane| lane == lanes[0]);
        if is_uniform && self.func.as_const(lanes[0]).is_none() {
            return self.emit(Op::Splat, ty, &lanes[..1]);
        }
        let known: Vec<u128> = lanes.iter().map(|&lane| self.func.as_bits(lane).unwrap_or(0)).collect();
        let mut vector = self.func.constant_lanes(ty, |at| known.get(at as usize).copied().unwrap_or(0));
        for (&lane, at) in lanes.iter().zip(0..) {
            if self.func.as_const(lane).is_none() {
                vector = self.emit(Op::InsertLane(at), ty, &[vector, lane]);
            }
        }
        vector
    }

    /// Lane `at` of the result is lane `pick(at)` of the lanes of both operands.
    pub fn shuffle(&mut self, [first, second]: [Value; 2], pick: impl Fn(u32) -> u32) -> Value {
        let ty = self.func.ty(first);
        let size = ty.lane().bytes();
        let bytes: Vec<u8> = (0..ty.bytes()).map(|at| (pick(at / size) * size + at % size) as u8).collect();
        let op = Op::Shuffle(self.func.intern_bytes(&bytes));
        self.emit(op, ty, &[first, second])
    }

    /// The lanes of one vector, and then those of another.
    pub fn concat(&mut self, low: Value, high: Value) -> Value {
        let half = self.func.ty(low);
        self.emit(
            Op::Concat,
            half.lane().times(2 * half.lanes()).expect("there is such a type"),
            &[low, high],
        )
    }

    /// The lower half of the lanes, and the upper one.
    pub(crate) fn halves(&mut self, vector: Value) -> [Value; 2] {
        self.func.ty(vector).halves().map(|(op, half)| self.emit(op, half, &[vector]))
    }

    /// The part with this number of a vector that is cut into parts of type `ty`.
    pub fn part_of(&mut self, vector: Value, ty: Type, number: u32) -> Value {
        if self.func.ty(vector) == ty {
            vector
        } else {
            self.emit(Op::Slice((number * ty.lanes()) as u8), ty, &[vector])
        }
    }
}
