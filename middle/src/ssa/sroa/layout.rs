//! Cuts a slot into pieces.
//!
//! A vector stays whole, since its lanes can be reached in a register. The rest is cut at both ends of every
//! access, so that members stay apart even if the calling convention moves two of them as one word. Bytes
//! that nothing reads get no piece.

use std::ops::Range;

use smallvec::SmallVec;

use super::survey::{Survey, Usage};
use crate::ir::{Function, Slot, Type};
use crate::pass::Context;

/// A copy or a fill of more pieces than this is better left to a loop or to wide moves.
const MOST_MOVES: usize = 24;

#[derive(Clone, Copy)]
pub(super) struct Piece {
    pub(super) offset: i32,
    pub(super) ty: Type,
    pub(super) slot: Slot,
}

/// The pieces of a slot, disjoint and in order.
pub(super) struct Layout(Vec<Piece>);

/// A scalar's worth of one piece, or all of it.
pub(super) struct Fragment {
    pub(super) piece: Piece,
    /// In the original slot.
    pub(super) offset: i32,
    pub(super) ty: Type,
}

pub(super) fn span(offset: i32, ty: Type) -> Range<i32> {
    offset..offset + ty.bytes() as i32
}

/// Whether both are vectors that no integer can hold, and the first is a half or a quarter of the second.
fn is_part_of((offset, ty): (i32, Type), (start, whole): (i32, Type)) -> bool {
    ty.is_vector()
        && (9..whole.bytes()).contains(&ty.bytes())
        && span(start, whole).contains(&offset)
        && (offset - start) % ty.bytes() as i32 == 0
}

/// The widest integer of at most `limit` bytes that is aligned at `offset`.
fn widest_int(offset: i32, limit: i32) -> Type {
    let log2 = offset.trailing_zeros().min(limit.ilog2()).min(3);
    Type::int_of_bytes(1 << log2).expect("a power of two up to eight")
}

impl Layout {
    pub(super) fn pieces(&self) -> &[Piece] {
        &self.0
    }

    /// The wider vector of which the `ty` at `offset` is a half or a quarter.
    pub(super) fn enclosing(&self, offset: i32, ty: Type) -> Option<Piece> {
        self.0.iter().copied().find(|piece| is_part_of((offset, ty), (piece.offset, piece.ty)))
    }

    /// The parts of pieces that lie in `range`.
    pub(super) fn fragments(&self, range: Range<i32>) -> SmallVec<[Fragment; 2]> {
        let first = self.0.partition_point(|piece| span(piece.offset, piece.ty).end <= range.start);
        let mut fragments = SmallVec::new();
        for &piece in self.0[first..].iter().take_while(|piece| piece.offset < range.end) {
            let whole = span(piece.offset, piece.ty);
            let (mut offset, end) = (whole.start.max(range.start), whole.end.min(range.end));
            while offset < end {
                let ty = if (offset..end) == whole {
                    piece.ty
                } else {
                    widest_int(offset - whole.start, end - offset)
                };
                fragments.push(Fragment { piece, offset, ty });
                offset = span(offset, ty).end;
            }
        }
        fragments
    }
}

/// The layout of each slot that is to be split. The pieces' slots are added to the function.
pub(super) fn choose(f: &mut Function, survey: &Survey, moves: Moves) -> Vec<Option<Layout>> {
    let mut lay_out = |usage: &Usage| {
        let shapes = cut(usage, moves)?;
        let moves = |range: &Range<i32>| shapes.iter().filter(|shape| range.contains(&shape.0)).count();
        if usage.bulks.iter().any(|range| moves(range) > MOST_MOVES) {
            return None;
        }
        let piece = |(offset, ty): (i32, Type)| Piece { offset, ty, slot: f.add_slot(ty.bytes().into(), 1) };
        Some(Layout(shapes.into_iter().map(piece).collect()))
    };
    survey.usages.iter().map(|usage| lay_out(usage.as_ref()?)).collect()
}

/// The offset and type of each piece.
fn cut(usage: &Usage, moves: Moves) -> Option<Vec<(i32, Type)>> {
    let wide = wide_pieces(usage)?;
    let read = merged(&usage.read);
    let ranges = usage.shapes.iter().map(|&(offset, ty)| span(offset, ty)).chain(usage.bulks.iter().cloned());
    let mut cuts: Vec<i32> = ranges.flat_map(|range| [range.start, range.end]).collect();
    cuts.retain(|&at| !wide.iter().any(|&(offset, ty)| offset < at && at < span(offset, ty).end));
    cuts.sort_unstable();
    cuts.dedup();

    let mut pieces = Vec::new();
    for pair in cuts.windows(2) {
        let (mut offset, end) = (pair[0], pair[1]);
        if !read.iter().any(|range| range.start < end && offset < range.end) {
            continue;
        }
        // Types are ordered with integers first, so a float or a vector wins over a copy of its bits.
        let shapes = usage.shapes.range((offset, Type::Void)..(offset + 1, Type::Void));
        if let Some(&shape) = shapes.rev().find(|&&(offset, ty)| span(offset, ty).end == end) {
            pieces.push(shape);
            continue;
        }
        if end - offset > 16 * MOST_MOVES as i32 {
            return None;
        }
        while offset < end {
            let ty = moves.widest(offset, end - offset);
            pieces.push((offset, ty));
            offset = span(offset, ty).end;
        }
    }
    Some(pieces)
}

/// The shapes that are wider than any integer and no part of another. `None` if they cannot be pieces: two overlap,
/// one has more bytes than a vector has lanes, or something takes an `f80` apart, whose bits no register can give.
fn wide_pieces(usage: &Usage) -> Option<Vec<(i32, Type)>> {
    let mut wide: Vec<(i32, Type)> =
        usage.shapes.iter().copied().filter(|shape| shape.1.bytes() > 8).collect();
    wide.dedup_by_key(|shape| span(shape.0, shape.1));
    wide.retain(|&shape| !usage.shapes.iter().any(|&whole| is_part_of(shape, whole)));
    let are_disjoint = wide.iter().all(|shape| shape.1.bytes() <= Type::MOST_LANES)
        && wide.windows(2).all(|pair| span(pair[0].0, pair[0].1).end <= pair[1].0);
    let stays_whole = |&(offset, ty): &(i32, Type)| {
        let whole = span(offset, ty);
        let meets = |range: &Range<i32>| range.start < whole.end && whole.start < range.end;
        !usage.bulks.iter().any(meets)
            && usage.shapes.iter().all(|&shape| shape == (offset, ty) || !meets(&span(shape.0, shape.1)))
    };
    (are_disjoint && wide.iter().filter(|shape| shape.1 == Type::F80).all(stays_whole)).then_some(wide)
}

/// The union of the ranges, as few ranges.
fn merged(ranges: &[Range<i32>]) -> Vec<Range<i32>> {
    let mut ranges = ranges.to_vec();
    ranges.sort_unstable_by_key(|range| range.start);
    ranges.dedup_by(|next, union| {
        let touches = next.start <= union.end;
        if touches {
            union.end = union.end.max(next.end);
        }
        touches
    });
    ranges
}

/// What a function can move with one load or store.
#[derive(Clone, Copy)]
pub(super) struct Moves {
    has_vectors: bool,
    word: i32,
    allows_misalignment: bool,
}

impl Moves {
    pub(super) fn of(f: &Function, context: &Context) -> Moves {
        let allows_misalignment = context.machine.tuning.allows_misalignment;
        Moves { has_vectors: context.vector_bits(f) > 0, word: f.pointer.bytes() as i32, allows_misalignment }
    }

    fn widest(self, offset: i32, left: i32) -> Type {
        match self.has_vectors && left >= 16 {
            true => Type::I64x2,
            false => widest_int(if self.allows_misalignment { 0 } else { offset }, left.min(self.word)),
        }
    }
}
