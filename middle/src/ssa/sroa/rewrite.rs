//! Rewrites the accesses to split slots as loads and stores of whole pieces.
//!
//! An access may cover several pieces or part of one, so values are put together and taken apart with
//! shifts, masks and lanes. Both targets are little-endian.

use cranelift_entity::EntityRef;

use super::filled;
use super::layout::{Fragment, Layout, Piece, span};
use super::survey::Survey;
use crate::ir::{Access, Builder, Bulk, Function, Op, SlotData, Type, Value};

pub(super) fn split_slots(f: &mut Function, survey: &Survey, layouts: &[Option<Layout>]) {
    for block in f.blocks.keys() {
        let insts = std::mem::take(&mut f[block].insts);
        f[block].insts.reserve(insts.len());
        let mut rewriter = Rewriter { b: Builder::new(f, block), survey, layouts };
        for value in insts {
            if rewriter.rewrite(value).is_none() {
                rewriter.b.func[block].insts.push(value);
            }
        }
    }
    f.split_debug_parts(|slot| {
        let pieces = layouts.get(slot.index())?.as_ref()?.pieces().iter();
        Some(pieces.map(|piece| (piece.offset as u64, piece.ty.bytes().into(), piece.slot)))
    });
    for (data, _) in f.slots.values_mut().zip(layouts).filter(|(_, layout)| layout.is_some()) {
        *data = SlotData { size: 0, align: 1, pinned: false };
    }
}

/// A byte of a split slot.
#[derive(Clone, Copy)]
struct Spot<'a> {
    layout: &'a Layout,
    offset: i32,
}

impl<'a> Spot<'a> {
    fn advanced(self, delta: i32) -> Spot<'a> {
        Spot { offset: self.offset + delta, ..self }
    }
}

struct Rewriter<'a> {
    b: Builder<'a>,
    survey: &'a Survey,
    layouts: &'a [Option<Layout>],
}

fn int_like(ty: Type) -> Type {
    Type::int_of_bytes(ty.bytes().into()).expect("a scalar of at most eight bytes")
}

/// Whether it is a vector that no integer can hold.
fn is_wide(ty: Type) -> bool {
    ty.is_vector() && ty.bytes() > 8
}

/// The scalar that stands for a `part` of a wide vector, and the vector of those.
fn lanes_of(whole: Type, part: Type) -> (Type, Type) {
    let lane = if part.is_vector() { int_like(part) } else { part };
    (lane, lane.filling(whole.bits()).expect("no longer vector is a piece"))
}

impl<'a> Rewriter<'a> {
    fn spot(&self, address: Value) -> Option<Spot<'a>> {
        let place = self.survey.place(self.b.func, address)?;
        Some(Spot { layout: self.layouts[place.slot.index()].as_ref()?, offset: place.offset })
    }

    /// Emits what takes the instruction's place. `None` if it has nothing to do with a split slot.
    fn rewrite(&mut self, value: Value) -> Option<()> {
        let inst = &self.b.func[value];
        self.b.loc = inst.loc;
        match (inst.op, &inst.args[..]) {
            (Op::PtrAdd, _) => _ = self.spot(value)?,
            (Op::Load(access), &[address]) => {
                let loaded = self.read(self.spot(address)?.advanced(access.offset), inst.ty);
                self.b.func.replace(value, loaded);
            }
            (Op::Store(access), &[address, stored]) => {
                self.write(self.spot(address)?.advanced(access.offset), stored)
            }
            (Op::MemFill(_), &[address, byte, length]) => {
                let spot = self.spot(address)?;
                let (byte, length) = (self.b.func.as_const(byte)?, self.b.func.as_const(length)? as i32);
                for fragment in spot.layout.fragments(spot.offset..spot.offset + length) {
                    let contents = filled(self.b.func, fragment.ty, byte);
                    self.write_fragment(&fragment, contents);
                }
            }
            (Op::MemCopy(bulk) | Op::MemMove(bulk), &[to, from, length]) => {
                self.copy(to, from, self.b.func.as_const(length)? as i32, bulk)?;
            }
            _ => return None,
        }
        Some(())
    }

    /// Moves piece by piece. Everything is read before anything is written, in case the ranges overlap.
    fn copy(&mut self, to: Value, from: Value, length: i32, bulk: Bulk) -> Option<()> {
        let (destination, source) = (self.spot(to), self.spot(from));
        let guide = destination.or(source)?;
        let access = Access { align_log2: bulk.align_log2, ..Access::default() };
        let mut moved = Vec::new();
        for fragment in guide.layout.fragments(guide.offset..guide.offset + length) {
            let delta = fragment.offset - guide.offset;
            let contents = match source {
                Some(spot) => self.read(spot.advanced(delta), fragment.ty),
                None => self.b.load(fragment.ty, from, access.advanced(delta)),
            };
            moved.push((delta, contents));
        }
        for (delta, contents) in moved {
            match destination {
                Some(spot) => self.write(spot.advanced(delta), contents),
                None => _ = self.b.store(to, contents, access.advanced(delta)),
            }
        }
        Some(())
    }

    fn read(&mut self, spot: Spot, ty: Type) -> Value {
        if let Some(piece) = spot.layout.enclosing(spot.offset, ty) {
            let whole = self.load_piece(piece);
            let lanes = self.b.bitcast(whole, lanes_of(piece.ty, ty.lane()).1);
            return self.b.part_of(lanes, ty, (spot.offset - piece.offset) as u32 / ty.bytes());
        }
        let fragments = spot.layout.fragments(span(spot.offset, ty));
        if let [only] = &fragments[..] {
            let contents = self.read_fragment(only);
            return self.b.bitcast(contents, ty);
        }
        if is_wide(ty) {
            let words = lanes_of(ty, Type::I64).1;
            let mut vector = self.b.func.undef(words);
            for lane in 0..words.lanes() as u8 {
                let word = self.read(spot.advanced(8 * i32::from(lane)), Type::I64);
                vector = self.b.emit(Op::InsertLane(lane), words, &[vector, word]);
            }
            return self.b.bitcast(vector, ty);
        }
        let mut sum = None;
        for fragment in &fragments {
            let contents = self.read_fragment(fragment);
            let bits = self.raise(contents, fragment.offset - spot.offset, int_like(ty));
            sum = Some(sum.map_or(bits, |sum| self.b.binary(Op::Or, sum, bits)));
        }
        self.b.bitcast(sum.expect("whatever is read has pieces"), ty)
    }

    fn write(&mut self, spot: Spot, value: Value) {
        let ty = self.b.func.ty(value);
        if let Some(piece) = spot.layout.enclosing(spot.offset, ty) {
            let part =
                |offset| if offset == spot.offset { value } else { self.read(Spot { offset, ..spot }, ty) };
            let mut parts: Vec<Value> =
                span(piece.offset, piece.ty).step_by(ty.bytes() as usize).map(part).collect();
            while parts.len() > 1 {
                parts = parts.chunks(2).map(|pair| self.b.concat(pair[0], pair[1])).collect();
            }
            return self.write(Spot { offset: piece.offset, ..spot }, parts[0]);
        }
        let fragments = spot.layout.fragments(span(spot.offset, ty));
        if is_wide(ty) && fragments.len() > 1 {
            let is_lane = |fragment: &Fragment| {
                !is_wide(fragment.ty) && (fragment.offset - spot.offset) % fragment.ty.bytes() as i32 == 0
            };
            if !fragments.iter().all(is_lane) {
                for offset in (0..ty.bytes() as i32).step_by(8) {
                    let word = self.extract(value, offset, Type::I64);
                    self.write(spot.advanced(offset), word);
                }
                return;
            }
        }
        for fragment in fragments {
            let part = self.extract(value, fragment.offset - spot.offset, fragment.ty);
            self.write_fragment(&fragment, part);
        }
    }

    fn read_fragment(&mut self, fragment: &Fragment) -> Value {
        let whole = self.load_piece(fragment.piece);
        self.extract(whole, fragment.offset - fragment.piece.offset, fragment.ty)
    }

    fn write_fragment(&mut self, fragment: &Fragment, mut contents: Value) {
        let piece = fragment.piece;
        if fragment.ty != piece.ty {
            let whole = self.load_piece(piece);
            contents = self.insert(whole, fragment.offset - piece.offset, contents);
        }
        let address = self.b.func.slot_address(piece.slot);
        self.b.store(address, contents, Access::default());
    }

    fn load_piece(&mut self, piece: Piece) -> Value {
        let address = self.b.func.slot_address(piece.slot);
        self.b.load(piece.ty, address, Access::default())
    }

    /// The bytes of `whole` from `offset` on, as a `ty`. In a vector they are one lane of that type.
    fn extract(&mut self, whole: Value, offset: i32, ty: Type) -> Value {
        let whole_ty = self.b.func.ty(whole);
        if whole_ty.bytes() == ty.bytes() {
            return self.b.bitcast(whole, ty);
        }
        if is_wide(whole_ty) {
            let (lane, vector) = lanes_of(whole_ty, ty);
            let lanes = self.b.bitcast(whole, vector);
            let part = self.b.emit(Op::ExtractLane((offset as u32 / ty.bytes()) as u8), lane, &[lanes]);
            return self.b.bitcast(part, ty);
        }
        let bits = self.b.bitcast(whole, int_like(whole_ty));
        let lowered = self.shift(Op::LShr, bits, offset);
        let narrowed = self.b.resize(lowered, int_like(ty), false);
        self.b.bitcast(narrowed, ty)
    }

    /// `whole` with the narrower `part` in place of its bytes from `offset` on.
    fn insert(&mut self, whole: Value, offset: i32, part: Value) -> Value {
        let (whole_ty, ty) = (self.b.func.ty(whole), self.b.func.ty(part));
        let merged = if is_wide(whole_ty) {
            let (lane, vector) = lanes_of(whole_ty, ty);
            let (lanes, part) = (self.b.bitcast(whole, vector), self.b.bitcast(part, lane));
            self.b.emit(Op::InsertLane((offset as u32 / ty.bytes()) as u8), vector, &[lanes, part])
        } else {
            let bits = self.b.bitcast(whole, int_like(whole_ty));
            let others = self.b.binary_imm(Op::And, bits, !(ty.mask() << (8 * offset)) as i64);
            let raised = self.raise(part, offset, int_like(whole_ty));
            self.b.binary(Op::Or, others, raised)
        };
        self.b.bitcast(merged, whole_ty)
    }

    /// The integer of type `ty` that has `part` from byte `offset` on, and zeros around it.
    fn raise(&mut self, part: Value, offset: i32, ty: Type) -> Value {
        let bits = self.b.bitcast(part, int_like(self.b.func.ty(part)));
        let widened = self.b.resize(bits, ty, false);
        self.shift(Op::Shl, widened, offset)
    }

    fn shift(&mut self, op: Op, bits: Value, bytes: i32) -> Value {
        if bytes == 0 { bits } else { self.b.binary_imm(op, bits, i64::from(8 * bytes)) }
    }
}
