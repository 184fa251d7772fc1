//! Moving values between lanes. A shuffle picks from two registers, so a longer vector is rearranged in *pieces* of that size.

use super::Emitter;
use crate::ir::{Op, Type, Value};

/// Lanes are inserted and extracted one by one only in a vector of this many bits.
const INSERTION_BITS: u32 = 128;

impl Emitter<'_, '_> {
    fn piece_type(&self, ty: Type) -> Type {
        ty.lane().filling(self.register_bits.min(ty.bits())).expect("a register holds two lanes")
    }

    fn pieces(&mut self, vector: Value) -> Vec<Value> {
        let (ty, piece) = (self.f.ty(vector), self.piece_type(self.f.ty(vector)));
        match self.f[vector].op {
            _ if ty == piece => vec![vector],
            Op::Concat => {
                self.f[vector].args.clone().into_iter().flat_map(|half| self.pieces(half)).collect()
            }
            _ => (0..ty.lanes() as u8)
                .step_by(piece.lanes() as usize)
                .map(|at| self.emit(Op::Slice(at), piece, &[vector]))
                .collect(),
        }
    }

    fn join(&mut self, pieces: &[Value]) -> Value {
        if let [only] = *pieces {
            return only;
        }
        let (low, high) = pieces.split_at(pieces.len() / 2);
        let halves = [self.join(low), self.join(high)];
        let half = self.f.ty(halves[0]);
        self.emit(Op::Concat, half.lane().times(2 * half.lanes()).expect("no more than a batch"), &halves)
    }

    fn shuffle(&mut self, a: Value, b: Value, byte: impl Fn(u32) -> u32) -> Value {
        let ty = self.f.ty(a);
        let picks: Vec<u8> = (0..ty.bytes()).map(|at| byte(at) as u8).collect();
        let op = Op::Shuffle(self.f.intern_bytes(&picks));
        self.emit(op, ty, &[a, b])
    }

    /// Rearranges the bytes of each piece among themselves.
    pub(super) fn permute_bytes(&mut self, vector: Value, byte: impl Fn(u32) -> u32) -> Value {
        let pieces: Vec<Value> =
            self.pieces(vector).into_iter().map(|it| self.shuffle(it, it, &byte)).collect();
        self.join(&pieces)
    }

    /// The vector whose lanes are those that `pick` names among the lanes of all sources.
    pub(super) fn permute(&mut self, sources: &[Value], pick: impl Fn(u32) -> u32) -> Value {
        let pieces: Vec<Value> = sources.iter().flat_map(|&source| self.pieces(source)).collect();
        let (each, size) = (self.f.ty(pieces[0]).lanes(), self.f.ty(pieces[0]).lane().bytes());
        let piece = |first: u32| {
            let source = |lane: u32| (pick(first + lane) / each) as usize;
            let mut used: Vec<usize> = (0..each).map(source).collect();
            used.sort_unstable();
            used.dedup();
            let others = if used.len() == 1 { &used[..] } else { &used[1..] };
            others.iter().fold(pieces[used[0]], |so_far, &next| {
                let lane = |lane: u32| match pick(first + lane) % each {
                    within if source(lane) == next && used.len() > 1 => each + within,
                    within if next == others[0] => within,
                    _ => lane,
                };
                self.shuffle(so_far, pieces[next], |at| lane(at / size) * size + at % size)
            })
        };
        let lanes = each * (pieces.len() / sources.len()) as u32;
        let result: Vec<Value> = (0..lanes).step_by(each as usize).map(piece).collect();
        self.join(&result)
    }

    pub(super) fn reversed_if(&mut self, is_reversed: bool, vector: Value) -> Value {
        let last = self.stage.lanes - 1;
        if is_reversed { self.permute(&[vector], |lane| last - lane) } else { vector }
    }

    /// One member of each record, from the vectors that hold the records. Halving shares work between the members.
    pub(super) fn deinterleave(&mut self, records: &[Value], member: u32) -> Value {
        let size = records.len() as u32;
        if size % 2 == 1 {
            return if size == 1 { records[0] } else { self.permute(records, |lane| lane * size + member) };
        }
        let halved: Vec<Value> =
            records.chunks(2).map(|pair| self.permute(pair, |lane| 2 * lane + member % 2)).collect();
        self.deinterleave(&halved, member / 2)
    }

    /// The vectors that hold the records with these members.
    pub(super) fn interleave(&mut self, members: &[Value]) -> Vec<Value> {
        let (size, lanes) = (members.len() as u32, self.stage.lanes);
        let sources: Option<Vec<_>> =
            members.iter().map(|member| self.members.get(member).cloned()).collect();
        // Members of the same records only change places within each.
        if let Some(sources) =
            sources.filter(|all| all.iter().all(|it| it.0 == all[0].0 && it.0.len() == members.len()))
        {
            let records = &sources[0].0;
            let pick = |at: u32| at - at % size + sources[(at % size) as usize].1;
            let is_same = (0..size).all(|at| pick(at) == at);
            let vector = |index: u32| {
                if is_same {
                    records[index as usize]
                } else {
                    self.permute(records, |lane| pick(index * lanes + lane))
                }
            };
            return (0..size).map(vector).collect();
        }
        if size == 2 || size % 2 == 1 {
            let vector = |index: u32| {
                self.permute(members, |lane| {
                    (index * lanes + lane) % size * lanes + (index * lanes + lane) / size
                })
            };
            return if size == 1 { members.to_vec() } else { (0..size).map(vector).collect() };
        }
        let [evens, odds] = [0, 1].map(|first| {
            self.interleave(&members.iter().copied().skip(first).step_by(2).collect::<Vec<_>>())
        });
        evens.into_iter().zip(odds).flat_map(|(even, odd)| self.interleave(&[even, odd])).collect()
    }

    /// The vector of the values of all iterations.
    pub(super) fn pack(&mut self, mut scalars: Vec<Value>) -> Value {
        if self.plan.descends {
            scalars.reverse();
        }
        let whole = self.wide(self.f.ty(scalars[0]));
        let ty = whole.lane().filling(INSERTION_BITS.min(whole.bits())).expect("a register holds two lanes");
        let insert = |chunk: &[Value]| {
            let empty = self.f.undef(ty);
            chunk
                .iter()
                .zip(0..)
                .fold(empty, |vector, (&scalar, at)| self.emit(Op::InsertLane(at), ty, &[vector, scalar]))
        };
        let pieces: Vec<Value> = scalars.chunks(ty.lanes() as usize).map(insert).collect();
        self.join(&pieces)
    }

    /// One lane of a vector, by way of a piece that its neighbours can share.
    pub(super) fn unpack(&mut self, vector: Value, lane: u32) -> Value {
        let whole = self.f.ty(vector);
        let ty = whole.lane().filling(INSERTION_BITS.min(whole.bits())).expect("a register holds two lanes");
        let within = lane % ty.lanes();
        let piece =
            if ty == whole { vector } else { self.emit(Op::Slice((lane - within) as u8), ty, &[vector]) };
        self.emit(Op::ExtractLane(within as u8), ty.lane(), &[piece])
    }

    /// The lower half of the lanes, and the upper one.
    pub(super) fn halves(&mut self, vector: Value) -> [Value; 2] {
        self.f.ty(vector).halves().map(|(op, half)| self.emit(op, half, &[vector]))
    }
}
