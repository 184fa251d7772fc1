//! Which tails are worth duplicating on x86-64.
//!
//! It matters most for computed gotos, which share one dispatch block until now: a copy at the end of each
//! handler saves a jump and gives the branch predictor a place of its own for each.

use super::asm::Op;
use super::recipe::Kind;
use super::shrink_wrap::{Extent, Extents};
use crate::layout::{self, Jump, Start};
use crate::mir::{Block, Function};

/// `heat` is what a profile says of the function.
pub(super) fn duplicate_tails(
    function: &mut Function,
    order: &mut Vec<Block>,
    extents: &Extents,
    epilogue_length: usize,
    heat: Option<f32>,
) {
    layout::duplicate_tails(
        function,
        order,
        Start::Top,
        |function, Jump { from, to, target_frequency, .. }| {
            let is_open = extents[from] != Extent::Outside;
            let (tail, frequency) = (&function.blocks[to].insts, function.blocks[from].frequency);
            let Some(last) = tail.last() else { return false };
            let is_frequent = frequency >= 0.2 * target_frequency.max(1.0);
            let (extra, limit) = match Kind::of(last) {
                _ if heat.is_some_and(|heat| heat * frequency >= 1.0) => (0, 16),
                Kind::Exit => (if is_open { epilogue_length } else { 0 }, if is_frequent { 10 } else { 3 }),
                _ if last.opcode == Op::Jmp.opcode() => (0, 12),
                _ if frequency > 1.0 && is_frequent => (0, 4),
                _ => (0, 0),
            };
            extents[to] == if is_open { Extent::Inside } else { Extent::Outside }
                && tail.len() + extra <= limit
                && tail.iter().all(|inst| Kind::of(inst) != Kind::Assembly)
        },
    );
}
