//! Edits of the control-flow graph that keep edges and φs in step.

use cranelift_entity::packed_option::PackedOption;
use cranelift_entity::{EntityRef, PrimaryMap};

use super::graph::reverse_post_order;
use super::{Block, Function, Inst, LoopHints, Op, Type, Value};

impl Function {
    /// Which of `block`'s φ operands belong to the edge from `pred`.
    #[inline]
    pub fn pred_index(&self, block: Block, pred: Block) -> usize {
        self[block].preds.iter().position(|&other| other == pred).expect("the edge exists")
    }

    /// Which of `block`'s successors `succ` is.
    #[inline]
    pub fn succ_index(&self, block: Block, succ: Block) -> usize {
        self[block].succs.iter().position(|&other| other == succ).expect("the edge exists")
    }

    /// Adds an edge. The caller gives the φs of `to` their new operand.
    pub fn add_edge(&mut self, from: Block, to: Block) {
        self[from].succs.push(to);
        self[to].preds.push(from);
    }

    /// Calls `edit` on each φ of `block`.
    pub(crate) fn for_each_phi(&mut self, block: Block, mut edit: impl FnMut(&mut Function, Value)) {
        let mut position = 0;
        while let Some(&value) = self[block].insts.get(position) {
            match self[value].op {
                Op::Phi => edit(self, value),
                Op::Replaced | Op::Removed => {}
                _ => break,
            }
            position += 1;
        }
    }

    /// Makes `pred` a predecessor of `block` that brings the φs what `model` brings them, passed through
    /// `map`. The caller sees to the successors of `pred`.
    pub fn add_pred_like(&mut self, block: Block, pred: Block, model: Block, map: impl Fn(Value) -> Value) {
        let index = self.pred_index(block, model);
        self[block].preds.push(pred);
        self.for_each_phi(block, |f, phi| {
            let arg = map(f.resolve(f[phi].args[index]));
            f[phi].args.push(arg);
        });
    }

    /// Takes `pred` from the predecessors and φs of `block`. The last predecessor takes its place.
    pub fn remove_pred(&mut self, block: Block, pred: Block) {
        self.remove_pred_at(block, self.pred_index(block, pred));
    }

    pub(crate) fn remove_pred_at(&mut self, block: Block, index: usize) {
        self[block].preds.swap_remove(index);
        self.for_each_phi(block, |f, phi| {
            f[phi].args.swap_remove(index);
        });
    }

    /// Tells `block` that what came from `old` now comes from `new`.
    pub(crate) fn rename_pred(&mut self, block: Block, old: Block, new: Block) {
        let index = self.pred_index(block, old);
        self[block].preds[index] = new;
    }

    /// Where the block's `branch` or `switch` goes when it tests this constant.
    pub(crate) fn successor_on(&self, block: Block, tested: i64) -> Option<Block> {
        let index = match self[self.terminator(block)].op {
            Op::Branch(_) => usize::from(tested == 0),
            Op::Switch(table) => self.switches[table].successor(tested),
            _ => return None,
        };
        Some(self[block].succs[index])
    }

    /// The one value, apart from itself, that a φ's operands name.
    pub(crate) fn sole_operand(&self, phi: Value) -> Option<Value> {
        let mut others = self[phi].args.iter().map(|&arg| self.resolve(arg)).filter(|&arg| arg != phi);
        others.next().filter(|&first| others.all(|other| other == first))
    }

    /// Turns the terminator of `block` into a jump to one of its successors.
    pub(crate) fn fold_to_jump(&mut self, block: Block, target: Block) {
        for succ in std::mem::take(&mut self[block].succs) {
            if succ != target {
                self.remove_pred(succ, block);
            }
        }
        self[block].succs.push(target);
        self.rewrite(self.terminator(block), Op::Jump, &[]);
    }

    /// Ends `block` with `unreachable` in place of its terminator.
    pub(crate) fn fold_to_unreachable(&mut self, block: Block) {
        for succ in std::mem::take(&mut self[block].succs) {
            self.remove_pred(succ, block);
        }
        self.rewrite(self.terminator(block), Op::Unreachable, &[]);
    }

    /// Whether the block has lost its last predecessor.
    pub(crate) fn is_cut_off(&self, block: Block) -> bool {
        block != Block::ENTRY && self[block].preds.is_empty()
    }

    /// Whether the edges out of `block` must stay as they are: it ends in `indirect`.
    pub(crate) fn has_fixed_edges(&self, block: Block) -> bool {
        self[self.terminator(block)].op == Op::IndirectJump
    }

    /// Puts a new, empty block on an edge.
    pub fn split_edge(&mut self, from: Block, to: Block) -> Block {
        let middle = self.add_block();
        let loc = self[self.terminator(from)].loc;
        self.append(middle, Inst::new(Op::Jump, Type::Void, &[]).at(loc));
        let index = self.succ_index(from, to);
        self[from].succs[index] = middle;
        self.rename_pred(to, from, middle);
        self[middle].preds.push(from);
        self[middle].succs.push(to);
        middle
    }

    /// Moves the instructions from `position` on, and the outgoing edges, to a new block. The caller gives
    /// `block` a new terminator.
    pub(crate) fn split_block(&mut self, block: Block, position: usize) -> Block {
        let tail = self.add_block();
        let insts = self[block].insts.split_off(position);
        for &value in &insts {
            self[value].block = tail;
        }
        self[tail].insts = insts;
        let succs = std::mem::take(&mut self[block].succs);
        for &succ in &succs {
            self.rename_pred(succ, block, tail);
        }
        self[tail].succs = succs;
        tail
    }

    /// Routes the edges from the predecessors that `chosen` picks through one new block, which gets φs
    /// where they disagree.
    pub(crate) fn merge_preds(&mut self, block: Block, chosen: impl Fn(Block) -> bool) -> Block {
        let merge = self.add_block();
        let preds = std::mem::take(&mut self[block].preds);
        let moves: Vec<bool> = preds.iter().map(|&pred| chosen(pred)).collect();
        self.for_each_phi(block, |f, phi| {
            let (mut moved, mut stay) = (super::Args::new(), super::Args::new());
            for (&arg, &moves) in f[phi].args.iter().zip(&moves) {
                if moves { &mut moved } else { &mut stay }.push(f.resolve(arg));
            }
            stay.push(match moved.iter().all(|&arg| arg == moved[0]) {
                true => moved[0],
                false => f.append(merge, Inst::new(Op::Phi, f.ty(phi), &moved)),
            });
            f[phi].args = stay;
        });
        for (pred, moves) in preds.into_iter().zip(moves) {
            if moves {
                let index = self.succ_index(pred, block);
                self[pred].succs[index] = merge;
            }
            self[if moves { merge } else { block }].preds.push(pred);
        }
        self.append(merge, Inst::new(Op::Jump, Type::Void, &[]));
        self.add_edge(merge, block);
        merge
    }

    /// Makes the function tidy again (see the [module's notes](super)). Blocks get new numbers if the
    /// graph changed; the result says whether any did.
    pub fn tidy(&mut self) -> bool {
        let order = reverse_post_order(self);
        let in_order = order.len() == self.blocks.len()
            && order.iter().enumerate().all(|(position, block)| block.index() == position);
        if !in_order {
            self.renumber_blocks(&order);
        }
        for (block, data) in &mut self.blocks {
            if data.hints != LoopHints::default() && data.preds.iter().all(|&pred| pred < block) {
                data.hints = LoopHints::default();
            }
        }
        self.sweep();
        !in_order
    }

    fn renumber_blocks(&mut self, order: &[Block]) {
        let mut renamed: Vec<PackedOption<Block>> = vec![None.into(); self.blocks.len()];
        for (position, block) in order.iter().enumerate() {
            renamed[block.index()] = Block::new(position).into();
        }
        let mut blocks = PrimaryMap::with_capacity(order.len());
        for &old in order {
            let mut data = std::mem::take(&mut self.blocks[old]);
            let new = blocks.next_key();
            let loses_preds = data.preds.iter().any(|pred| renamed[pred.index()].is_none());
            if loses_preds || new != old {
                for &value in &data.insts {
                    let inst = &mut self.insts[value];
                    inst.block = new;
                    if loses_preds && inst.is_phi() {
                        let mut preds = data.preds.iter();
                        inst.args
                            .retain(|_| preds.next().is_some_and(|pred| renamed[pred.index()].is_some()));
                    }
                }
            }
            data.preds.retain(|pred| renamed[pred.index()].expand().map(|new| *pred = new).is_some());
            for succ in &mut data.succs {
                *succ = renamed[succ.index()].unwrap();
            }
            blocks.push(data);
        }
        for landing in self.labels.values_mut() {
            *landing = landing.expand().and_then(|block| renamed[block.index()].expand()).into();
        }
        self.blocks = blocks;
    }
}
