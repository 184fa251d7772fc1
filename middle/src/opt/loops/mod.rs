//! The passes that work on loops, and the shape that they all want: one way in, through a preheader that
//! leads nowhere else, and one way round, through a latch.

mod batch;
pub(crate) mod carry;
pub(crate) mod delete;
pub(crate) mod hoist;
pub(crate) mod idioms;
mod induction;
mod linear;
pub(crate) mod peel;
pub(crate) mod promote;
pub(crate) mod rotate;
mod stream;
pub(crate) mod strength;
pub(crate) mod unroll;
pub(crate) mod unswitch;
pub(crate) mod vectorize;
pub(crate) mod widen;

use crate::analysis::{Loop, Loops};
use crate::ir::{Block, Builder, Function, Value};
use crate::pipeline::{Changed, Context};

/// Gives every loop its shape.
pub(crate) fn shape(f: &mut Function, context: &mut Context) -> Changed {
    if f.blocks.iter().all(|(block, data)| data.preds.iter().all(|&pred| pred < block)) {
        return Changed::Nothing;
    }
    let loops = context.loops(f);
    let blocks = f.blocks.len();
    for id in loops.iter() {
        let header = loops[id].header;
        let is_latch = |pred: Block| loops.contains(id, pred);
        let (latches, entries): (Vec<Block>, Vec<Block>) =
            f[header].preds.iter().partition(|&&pred| is_latch(pred));
        if latches.len() > 1 {
            f.merge_preds(header, is_latch);
        }
        if entries.len() > 1 || f[entries[0]].succs.len() > 1 || f.has_fixed_edges(entries[0]) {
            f.merge_preds(header, |pred| entries.contains(&pred));
        }
    }
    Changed::graph_if(f.blocks.len() != blocks)
}

/// A loop that is in shape.
#[derive(Clone, Copy)]
struct Shaped<'a> {
    loops: &'a Loops,
    id: Loop,
    preheader: Block,
    header: Block,
    latch: Block,
}

/// Shapes the loops, then runs `pass` on those of a function that has any.
fn with_loops(
    f: &mut Function,
    context: &mut Context,
    pass: impl FnOnce(&mut Function, &Context, Vec<Shaped>) -> Changed,
) -> Changed {
    let shaped = shape(f, context);
    context.finish(f, shaped);
    let loops = context.loops(f);
    let all: Vec<Shaped> = loops.iter().filter_map(|id| Shaped::of(f, loops, id)).collect();
    // Shaping is in the analyses already, and is no reason to run other passes again.
    if all.is_empty() { Changed::Nothing } else { pass(f, context, all) }
}

impl<'a> Shaped<'a> {
    fn of(f: &Function, loops: &'a Loops, id: Loop) -> Option<Shaped<'a>> {
        let header = loops[id].header;
        let &[first, second] = &f[header].preds[..] else { return None };
        let (preheader, latch) = if loops.contains(id, second) { (first, second) } else { (second, first) };
        Some(Shaped { loops, id, preheader, header, latch })
    }

    fn blocks(&self) -> &'a [Block] {
        &self.loops[self.id].blocks
    }

    fn is_innermost(&self) -> bool {
        self.loops[self.id].is_innermost
    }

    fn contains(&self, block: Block) -> bool {
        self.loops.contains(self.id, block)
    }

    fn insts<'f>(&self, f: &'f Function) -> impl Iterator<Item = Value> + use<'a, 'f> {
        self.blocks()
            .iter()
            .flat_map(|&block| f[block].insts.iter().copied())
            .filter(|&value| !f[value].op.is_gone())
    }

    fn exits(&self, f: &Function) -> Vec<(Block, Block)> {
        self.loops.exits(f, self.id).collect()
    }

    /// Whether the value is defined outside the loop.
    fn is_invariant(&self, f: &Function, value: Value) -> bool {
        !self.contains(f[value].block)
    }

    /// What a φ of the header starts as.
    fn initial(&self, f: &Function, phi: Value) -> Value {
        f.resolve(f[phi].args[usize::from(f[self.header].preds[0] == self.latch)])
    }

    /// What a φ of the header is on the next trip.
    fn next(&self, f: &Function, phi: Value) -> Value {
        f.resolve(f[phi].args[usize::from(f[self.header].preds[0] != self.latch)])
    }

    /// Builds at the end of the preheader.
    fn before<T>(&self, f: &mut Function, build: impl FnOnce(&mut Builder) -> T) -> T {
        f.build_at(self.preheader, f[self.preheader].insts.len() - 1, build)
    }
}
