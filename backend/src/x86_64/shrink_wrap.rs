//! Shrink-wrapping: the frame is opened only on the paths that need it.
//!
//! After Chow ("Minimizing register usage penalty at procedure calls", 1988). A block needs the frame if
//! it calls, or touches a slot or a saved register. Once open, the frame stays open until the function
//! returns, so it is never opened in a loop. The edges into that region get the prologue. A fast path
//! usually rejoins the others just to return, so such short tails are copied for it.

use cranelift_entity::SecondaryMap;
use psicc_middle::analysis::reverse_post_order;
use rustc_hash::FxHashMap;

use super::asm::{Anchor, FramePlace, Item, Operand};
use super::recipe::{Kind, Recipes};
use super::registers::{CALLEE_SAVED, RBP, RSP};
use crate::mir::{self, Block, Function, Place};

/// The most copies of the prologue, and the most instructions in a tail that is copied.
const PROLOGUE_LIMIT: usize = 4;
const TAIL_LIMIT: usize = 12;
/// It is not worth the copies if more than this share of calls open the frame anyway.
const OPENING_SHARE: f32 = 0.9;
/// If fewer than this share do, it is worth more of them.
const RARE_SHARE: f32 = 0.5;
const RARE_PROLOGUE_LIMIT: usize = 12;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Extent {
    Outside,
    /// The block begins with the prologue.
    Opening,
    Inside,
}

pub(super) type Extents = SecondaryMap<Block, Extent>;

/// The frame is open throughout.
pub(super) fn whole_function() -> Extents {
    let mut extents = SecondaryMap::with_default(Extent::Inside);
    extents[Block::ENTRY] = Extent::Opening;
    extents
}

/// Finds where the frame has to be open, adding blocks for prologues and tails.
pub(super) fn shrink_wrap(function: &mut Function, recipes: &Recipes) -> Extents {
    let needs_frame = |data: &mir::BlockData| data.insts.iter().any(|inst| needs_frame(inst, recipes));
    if needs_frame(&function.blocks[Block::ENTRY]) {
        return whole_function();
    }
    let order = reverse_post_order(function);
    let mut extents = SecondaryMap::with_default(Extent::Outside);
    let mut pending: Vec<Block> =
        order.iter().copied().filter(|&block| needs_frame(&function.blocks[block])).collect();
    while let Some(block) = pending.pop() {
        if std::mem::replace(&mut extents[block], Extent::Inside) == Extent::Outside {
            pending.extend(&function.blocks[block].succs);
        }
    }

    let (mut to_tails, mut openings, mut opened) = (Vec::new(), Vec::new(), Vec::new());
    let mut share = 0.0;
    for &from in order.iter().filter(|&&block| extents[block] == Extent::Outside) {
        for (index, &to) in
            function.blocks[from].succs.iter().enumerate().filter(|edge| extents[*edge.1] == Extent::Inside)
        {
            if is_short_tail(function, to, &needs_frame, &mut { TAIL_LIMIT }) {
                to_tails.push((from, index));
                continue;
            }
            openings.push((from, index));
            share += function.edge_frequency(from, index);
            if !opened.contains(&to) {
                opened.push(to);
            }
            if function.blocks[to].address_taken
                || share > OPENING_SHARE
                || opened.len() > if share < RARE_SHARE { RARE_PROLOGUE_LIMIT } else { PROLOGUE_LIMIT }
            {
                return whole_function();
            }
        }
    }

    let mut copies = FxHashMap::default();
    for (from, index) in to_tails {
        let frequency = function.edge_frequency(from, index);
        function.blocks[from].succs[index] =
            copy_tail(function, function.blocks[from].succs[index], frequency, &mut copies);
    }
    let mut prologues = FxHashMap::default();
    for (from, index) in openings {
        let to = function.blocks[from].succs[index];
        let prologue = *prologues.entry(to).or_insert_with(|| {
            let block = function.new_block(0.0);
            function.blocks[block].insts.push(mir::Inst::jump());
            function.add_edge(block, to, 1.0);
            block
        });
        extents[prologue] = Extent::Opening;
        function.blocks[prologue].frequency += function.edge_frequency(from, index);
        function.blocks[from].succs[index] = prologue;
    }
    extents
}

fn needs_frame(inst: &mir::Inst, recipes: &Recipes) -> bool {
    let is_in_frame = |operand: &Operand| {
        let anchor = if let Operand::Mem(address) = operand { address.anchor } else { Anchor::None };
        matches!(anchor, Anchor::Frame(place) if place != FramePlace::Incoming)
            || operand.mentions(RSP)
            || operand.mentions(RBP)
    };
    inst.is_call()
        || inst.operands.iter().any(|operand| !matches!(operand.place(), Some(Place::Reg(register)) if !CALLEE_SAVED.contains(register)))
        || Kind::of(inst) == Kind::Assembly
        || (!inst.opcode.is_shared() && recipes.of(inst).iter().filter_map(Item::as_inst).any(|real| real.operands.iter().any(is_in_frame)))
}

/// Whether all paths from `block` return within the budget of instructions, without needing the frame.
fn is_short_tail(
    function: &Function,
    block: Block,
    needs_frame: &impl Fn(&mir::BlockData) -> bool,
    budget: &mut usize,
) -> bool {
    let data = &function.blocks[block];
    let Some(left) = budget.checked_sub(data.insts.len()) else { return false };
    *budget = left;
    !data.address_taken
        && data.insts.iter().all(|inst| Kind::of(inst) != Kind::Table)
        && !needs_frame(data)
        && data.succs.iter().all(|&succ| is_short_tail(function, succ, needs_frame, budget))
}

fn copy_tail(
    function: &mut Function,
    block: Block,
    frequency: f32,
    copies: &mut FxHashMap<Block, Block>,
) -> Block {
    let copy = *copies.entry(block).or_insert_with(|| {
        function.blocks.push(mir::BlockData { frequency: 0.0, ..function.blocks[block].clone() })
    });
    function.blocks[copy].frequency += frequency;
    let original = &mut function.blocks[block].frequency;
    *original = (*original - frequency).max(*original / 16.0);
    for index in 0..function.blocks[block].succs.len() {
        let (succ, probability) =
            (function.blocks[block].succs[index], function.blocks[block].probabilities[index]);
        function.blocks[copy].succs[index] = copy_tail(function, succ, frequency * probability, copies);
    }
    copy
}
