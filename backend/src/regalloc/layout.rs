//! The shape of the control-flow graph during allocation, and the numbering of its instructions.
//!
//! Critical edges are split first, so the code of any edge has a home: every edge into a *merge*, a block
//! with several predecessors, leaves a block that ends in a plain jump. The new blocks that are still
//! empty at the end are taken out again.
//!
//! Instructions are numbered in reverse post-order. Instruction `i` has two *points*: it reads at `2i`
//! and has written at `2i + 1`.

use std::ops::Range;

use cranelift_entity::packed_option::PackedOption;
use cranelift_entity::{EntityRef, PrimaryMap};
use psicc_middle::analysis::reverse_post_order;
use rustc_hash::FxHashMap;

use crate::mir::collections::{Dense, Table};
use crate::mir::{Block, BlockData, Function, Inst, Opcode};

pub(super) type Point = u32;

pub(super) fn read_point(inst: u32) -> Point {
    2 * inst
}

pub(super) fn write_point(inst: u32) -> Point {
    2 * inst + 1
}

/// A run of points: `from` is in it and `to` is not.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Span {
    pub from: Point,
    pub to: Point,
}

impl Span {
    pub(super) fn is_empty(self) -> bool {
        self.from >= self.to
    }

    /// The least span that holds both.
    pub(super) fn hull(self, other: Span) -> Span {
        Span { from: self.from.min(other.from), to: self.to.max(other.to) }
    }

    pub(super) fn indices(self) -> Range<usize> {
        self.from as usize..self.to.max(self.from) as usize
    }
}

pub(super) fn is_merge(block: &BlockData) -> bool {
    block.preds.len() > 1
}

/// The merge that `block` jumps to, if it ends that way.
pub(super) fn merge_after(function: &Function, block: Block) -> Option<Block> {
    match function.blocks[block].succs[..] {
        [succ] if is_merge(&function.blocks[succ]) => Some(succ),
        _ => None,
    }
}

/// Whether the block does nothing but jump, as most of those on edges do.
pub(super) fn is_idle(block: &BlockData) -> bool {
    block.phis.is_empty() && matches!(&block.insts[..], [only] if only.opcode == Opcode::JUMP)
}

/// Moves each of `added` to before the instruction whose index it is paired with. They are in order.
pub(super) fn insert_before(insts: &mut Vec<Inst>, added: &mut Vec<(usize, Inst)>) {
    if added.len() <= 4 {
        return added.drain(..).rev().for_each(|(index, inst)| insts.insert(index, inst));
    }
    let old = std::mem::replace(insts, Vec::with_capacity(insts.len() + 2 * added.len()));
    let mut added = added.drain(..).peekable();
    for (index, inst) in old.into_iter().enumerate() {
        insts.extend(std::iter::from_fn(|| added.next_if(|next| next.0 == index)).map(|next| next.1));
        insts.push(inst);
    }
}

pub(super) fn split_critical_edges(function: &mut Function) {
    // A search among the many successors of a switch, for each of them, would take quadratic time.
    let switches = function.blocks.iter().filter(|(_, data)| data.succs.len() > 16);
    let succ_indices: FxHashMap<(Block, Block), usize> = switches
        .flat_map(|(block, data)| {
            data.succs.iter().enumerate().map(move |(index, &succ)| ((block, succ), index))
        })
        .collect();
    for block in function.blocks.keys() {
        if !is_merge(&function.blocks[block]) {
            continue;
        }
        for pred_index in 0..function.blocks[block].preds.len() {
            let pred = function.blocks[block].preds[pred_index];
            let data = &function.blocks[pred];
            let only_jumps = data.insts.last().is_some_and(|last| last.opcode == Opcode::JUMP);
            if data.succs.len() > 1 || !only_jumps {
                let search = || data.succs.iter().position(|&succ| succ == block).expect("the edge exists");
                let succ_index = succ_indices.get(&(pred, block)).copied().unwrap_or_else(search);
                function.split_edge_at(pred, succ_index, pred_index);
            }
        }
    }
}

/// Takes out the blocks, numbered `first_new` and up, that hold only their jump.
pub(super) fn rejoin_empty_edges(function: &mut Function, first_new: usize) {
    let is_kept = |block: Block, data: &BlockData| block.index() < first_new || data.insts.len() > 1;
    let mut kept = 0;
    // What each block is called from now on by its predecessors, and by its successors.
    let names: Dense<(Block, Block)> = (function.blocks.iter())
        .map(|(block, data)| {
            if !is_kept(block, data) {
                return (data.succs[0], data.preds[0]);
            }
            kept += 1;
            (Block::new(kept - 1), Block::new(kept - 1))
        })
        .collect();
    let old = std::mem::replace(&mut function.blocks, PrimaryMap::with_capacity(kept));
    for (_, mut data) in old.into_iter().filter(|(block, data)| is_kept(*block, data)) {
        data.succs.iter_mut().for_each(|succ| *succ = names[*succ].0);
        data.preds.iter_mut().for_each(|pred| *pred = names[*pred].1);
        function.blocks.push(data);
    }
}

pub(super) struct Layout {
    /// The blocks in reverse post-order, or in another order in which the same edges go back.
    pub order: Vec<Block>,
    /// The function's own lists, closer together for the walks that read nothing else.
    pub preds: Table<Block>,
    positions: Dense<Position>,
    inst_count: u32,
}

#[derive(Clone, Default)]
struct Position {
    rank: u32,
    insts: Range<u32>,
    /// The merge that the block jumps to, and where it stands among the predecessors there.
    merge: PackedOption<Block>,
    pred_index: u32,
}

impl Layout {
    pub(super) fn new(function: &Function) -> Layout {
        let order = reverse_post_order(function);
        assert_eq!(order.len(), function.blocks.len(), "a block is unreachable");
        let mut positions = Dense::new(order.len(), Position::default());
        for (rank, &block) in order.iter().enumerate() {
            positions[block].rank = rank as u32;
            positions[block].merge = merge_after(function, block).into();
            for (index, &pred) in function.blocks[block].preds.iter().enumerate() {
                positions[pred].pred_index = index as u32;
            }
        }
        let preds = function.predecessors();
        let mut layout = Layout { order, preds, positions, inst_count: 0 };
        layout.renumber(function);
        layout
    }

    pub(super) fn reorder(&mut self, function: &Function, order: Vec<Block>) {
        order.iter().enumerate().for_each(|(rank, &block)| self.positions[block].rank = rank as u32);
        self.order = order;
        self.renumber(function);
    }

    /// Numbers the instructions again, after some were added or removed.
    pub(super) fn renumber(&mut self, function: &Function) {
        self.inst_count = 0;
        for &block in &self.order {
            let start = self.inst_count;
            self.inst_count += function.blocks[block].insts.len() as u32;
            self.positions[block].insts = start..self.inst_count;
        }
    }

    pub(super) fn rank(&self, block: Block) -> usize {
        self.positions[block].rank as usize
    }

    pub(super) fn is_merge(&self, block: Block) -> bool {
        self.preds.span(block).len() > 1
    }

    /// The merge that `block` jumps to, if it ends that way.
    pub(super) fn merge_after(&self, block: Block) -> Option<Block> {
        self.positions[block].merge.expand()
    }

    /// Whether the block does nothing but lead from its one predecessor to a merge.
    pub(super) fn is_bare_edge(&self, block: Block) -> bool {
        let position = &self.positions[block];
        position.insts.len() == 1 && position.merge.is_some() && self.preds.span(block).len() == 1
    }

    pub(super) fn pred_index(&self, block: Block) -> usize {
        self.positions[block].pred_index as usize
    }

    pub(super) fn is_back_edge(&self, from: Block, to: Block) -> bool {
        self.rank(to) <= self.rank(from)
    }

    /// Whether some edge goes back to `block`.
    pub(super) fn is_header(&self, block: Block) -> bool {
        self.preds[block].iter().any(|&pred| self.is_back_edge(pred, block))
    }

    /// Whether the block of a critical edge will probably stand between its ends, and so need no jump: the edge
    /// goes forwards, and carries most of what leaves the one and of what enters the other.
    pub(super) fn falls_through(&self, function: &Function, edge: Block) -> bool {
        let data = &function.blocks[edge];
        let mut ends = data.preds.iter().chain(&data.succs);
        !self.is_back_edge(edge, data.succs[0])
            && ends.all(|&end| 2.0 * data.frequency > function.blocks[end].frequency)
    }

    pub(super) fn has_cycle(&self) -> bool {
        self.order
            .iter()
            .any(|&block| self.merge_after(block).is_some_and(|merge| self.is_back_edge(block, merge)))
    }

    pub(super) fn insts(&self, block: Block) -> Range<u32> {
        self.positions[block].insts.clone()
    }

    pub(super) fn points(&self, block: Block) -> Span {
        let insts = self.insts(block);
        Span { from: read_point(insts.start), to: read_point(insts.end) }
    }

    pub(super) fn block_at(&self, point: Point) -> Block {
        self.order[self.order.partition_point(|&block| self.points(block).to <= point)]
    }

    pub(super) fn point_count(&self) -> usize {
        read_point(self.inst_count) as usize
    }
}
