//! A loop in the shape that loop passes want: one way in, through a preheader that leads nowhere else, and one
//! way round, through a latch.

use super::{Location, Loop, Loops};
use crate::ir::{Block, Builder, Function, LoopHints, Value};

#[derive(Clone, Copy)]
pub(crate) struct Shaped<'a> {
    pub(crate) loops: &'a Loops,
    pub(crate) id: Loop,
    pub(crate) preheader: Block,
    pub(crate) header: Block,
    pub(crate) latch: Block,
}

impl<'a> Shaped<'a> {
    pub(crate) fn of(f: &Function, loops: &'a Loops, id: Loop) -> Option<Shaped<'a>> {
        let header = loops[id].header;
        let &[first, second] = &f[header].preds[..] else { return None };
        let (preheader, latch) = if loops.contains(id, second) { (first, second) } else { (second, first) };
        Some(Shaped { loops, id, preheader, header, latch })
    }

    pub(crate) fn blocks(&self) -> &'a [Block] {
        &self.loops[self.id].blocks
    }

    pub(crate) fn is_innermost(&self) -> bool {
        self.loops[self.id].is_innermost
    }

    pub(crate) fn contains(&self, block: Block) -> bool {
        self.loops.contains(self.id, block)
    }

    pub(crate) fn insts<'f>(&self, f: &'f Function) -> impl Iterator<Item = Value> + use<'a, 'f> {
        self.blocks()
            .iter()
            .flat_map(|&block| f[block].insts.iter().copied())
            .filter(|&value| !f[value].op.is_gone())
    }

    pub(crate) fn exits(&self, f: &Function) -> Vec<(Block, Block)> {
        self.loops.exits(f, self.id).collect()
    }

    pub(crate) fn hints(&self, f: &Function) -> LoopHints {
        f[self.header].hints
    }

    /// What an instruction of the loop reads, or else writes, for questions that do not look outside the loop.
    pub(crate) fn location(&self, f: &Function, value: Value) -> Option<Location> {
        let location = Location::scoped_read(f, value).or_else(|| Location::scoped_write(f, value));
        Some(location?.within(f.scopes_around(self.header)))
    }

    /// Whether the value is defined outside the loop.
    pub(crate) fn is_invariant(&self, f: &Function, value: Value) -> bool {
        !self.contains(f[value].block)
    }

    /// What a φ of the header starts as.
    pub(crate) fn initial(&self, f: &Function, phi: Value) -> Value {
        f.resolve(f[phi].args[usize::from(f[self.header].preds[0] == self.latch)])
    }

    /// What a φ of the header is on the next iteration.
    pub(crate) fn next(&self, f: &Function, phi: Value) -> Value {
        f.resolve(f[phi].args[usize::from(f[self.header].preds[0] != self.latch)])
    }

    /// Builds at the end of the preheader.
    pub(crate) fn before<T>(&self, f: &mut Function, build: impl FnOnce(&mut Builder) -> T) -> T {
        f.build_at(self.preheader, f[self.preheader].insts.len() - 1, build)
    }
}
