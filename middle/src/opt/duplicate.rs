//! Copying blocks, for jump threading, rotation, unswitching and unrolling, and restoring SSA afterwards.
//!
//! Once a definition is copied, a use further on may be reached by the original or by a copy. Any number
//! of disjoint regions can be copied first; [`Duplicator::repair`] then treats each original and its
//! copies as one variable and looks backwards from each use for the definition that reaches it, as Braun
//! et al. do ("Simple and efficient construction of static single assignment form", 2013).

use cranelift_entity::{EntityRef, SecondaryMap};
use rustc_hash::FxHashMap;

use crate::debug::Source;
use crate::ir::{Block, CallFlags, Function, Inst, Op, Type, Value};

/// Whether the instruction may stand in the program twice.
pub(crate) fn is_copyable(inst: &Inst) -> bool {
    match inst.op {
        Op::Call(_, flags) => !flags.contains(CallFlags::RETURNS_TWICE),
        // Assembly may define a label.
        op => !matches!(op, Op::IndirectJump | Op::Asm(_, true)),
    }
}

/// Roughly how many machine instructions these blocks cost, if they can be copied.
pub(crate) fn copy_cost(f: &Function, blocks: &[Block]) -> Option<usize> {
    let mut insts = blocks.iter().flat_map(|&block| &f[block].insts).map(|&value| &f[value]);
    insts.try_fold(0, |total, inst| {
        let cost = match inst.op {
            Op::Phi | Op::Jump | Op::Trunc | Op::Result(_) | Op::Replaced | Op::Removed => 0,
            Op::Call(..) | Op::MemCopy(_) | Op::MemMove(_) | Op::MemFill(_) => 1 + inst.args.len(),
            Op::Switch(table) => 3 + f.switches[table].cases.len() / 2,
            Op::Asm(id, _) => f.asms[id].size().max(1),
            _ => 1,
        };
        is_copyable(inst).then_some(total + cost)
    })
}

/// Where a copy's edges to the region's first block lead.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum BackEdges {
    ToCopy,
    ToOriginal,
}

/// One copy of a region.
pub(crate) struct Replica {
    entry: Block,
    blocks: FxHashMap<Block, Block>,
    values: FxHashMap<Value, Value>,
}

impl Replica {
    pub(crate) fn block(&self, original: Block) -> Block {
        self.blocks[&original]
    }

    /// A value from outside the region is its own copy.
    pub(crate) fn value(&self, original: Value) -> Value {
        self.values.get(&original).copied().unwrap_or(original)
    }

    /// Moves the edge from `pred` to the region's first block over to the copy.
    pub(crate) fn take_edge(&self, f: &mut Function, pred: Block) {
        let index = f.succ_index(pred, self.entry);
        f[pred].succs[index] = self.block(self.entry);
        self.accept(f, pred);
        f.remove_pred(self.entry, pred);
    }

    /// Makes the copy expect from `pred` what the original does.
    pub(crate) fn accept(&self, f: &mut Function, pred: Block) {
        let index = f.pred_index(self.entry, pred);
        f[self.block(self.entry)].preds.push(pred);
        f.for_each_phi(self.entry, |f, phi| {
            let arg = f[phi].args[index];
            f[self.value(phi)].args.push(arg);
        });
    }
}

#[derive(Default)]
pub(crate) struct Duplicator {
    /// Each original with one of its copies.
    copies: Vec<(Value, Value)>,
    /// For a block that was copied, the first block of its region.
    regions: SecondaryMap<Block, Option<Block>>,
}

impl Duplicator {
    /// Copies a region that is entered only at its first block. Nothing leads to the copy yet.
    pub(crate) fn copy(&mut self, f: &mut Function, region: &[Block], back_edges: BackEdges) -> Replica {
        f.interleave_iterations();
        let entry = region[0];
        let blocks = region.iter().map(|&block| (block, f.add_block())).collect();
        let mut replica = Replica { entry, blocks, values: FxHashMap::default() };
        for &block in region {
            self.regions[block] = Some(entry);
            if block != entry || back_edges == BackEdges::ToCopy {
                f[replica.block(block)].hints = f[block].hints;
            }
            for position in 0..f[block].insts.len() {
                let original = f[block].insts[position];
                let mut inst = f[original].clone();
                match inst.op {
                    Op::Replaced | Op::Removed => continue,
                    Op::Switch(table) => inst.op = Op::Switch(f.switches.push(f.switches[table].clone())),
                    _ => {}
                }
                let copy = f.append(replica.block(block), inst);
                replica.values.insert(original, copy);
                self.define(f, original, copy);
            }
        }
        let stays_inside = |from: Block, to: Block| {
            let both = replica.blocks.contains_key(&from) && replica.blocks.contains_key(&to);
            both && (to != entry || back_edges == BackEdges::ToCopy)
        };
        for &block in region {
            let copy = replica.block(block);
            let inside: Vec<bool> = f[block].preds.iter().map(|&pred| stays_inside(pred, block)).collect();
            let preds = f[block].preds.iter().zip(&inside).filter(|pair| *pair.1);
            f[copy].preds = preds.map(|(&pred, _)| replica.block(pred)).collect();
            for position in 0..f[copy].insts.len() {
                let value = f[copy].insts[position];
                if f[value].is_phi() {
                    let mut inside = inside.iter();
                    f[value].args.retain(|_| inside.next() == Some(&true));
                }
                f.resolve_operands(value);
                f[value].map_operands(|operand| replica.value(operand));
            }
        }
        f.rebind(region.iter().map(|&block| replica.block(block)), |_, value, _| {
            Source::Value(replica.value(value))
        });
        for &block in region {
            let copy = replica.block(block);
            for succ in f[block].succs.clone() {
                if stays_inside(block, succ) {
                    f[copy].succs.push(replica.block(succ));
                } else {
                    f[copy].succs.push(succ);
                    f.add_pred_like(succ, copy, block, |arg| replica.value(arg));
                }
            }
        }
        replica
    }

    /// Notes that the copy of `region` leads back into the middle of the original, so that no use there can
    /// rely on a definition in another block. The first block's instructions have moved to `rest`.
    pub(crate) fn open_side_entries(&mut self, region: &[Block], rest: Block) {
        region.iter().chain([&rest]).for_each(|&block| self.regions[block] = Some(block));
    }

    /// Notes that after the instruction `copy`, it holds the value that `original` names.
    pub(crate) fn define(&mut self, f: &Function, original: Value, copy: Value) {
        if f.ty(original) != Type::Void {
            self.copies.push((original, copy));
        }
    }

    /// Gives each use of a copied value the definition that reaches it. Says whether anything was copied.
    pub(crate) fn repair(mut self, f: &mut Function) -> bool {
        if self.copies.is_empty() {
            return !self.regions.is_empty();
        }
        f.sweep();
        self.copies.sort_unstable();
        let mut uses = self.exposed_uses(f);
        uses.sort_by_key(|site| site.original);
        let mut search = Search { reaching: vec![None; f.blocks.len()], touched: vec![], phis: vec![] };
        let mut phis = Vec::new();
        for sites in uses.chunk_by(|a, b| a.original == b.original) {
            let original = sites[0].original;
            let copies = &self.copies[self.copies.partition_point(|pair| pair.0 < original)..];
            let copies = copies.iter().take_while(|pair| pair.0 == original).map(|pair| pair.1);
            let at_end: FxHashMap<Block, Value> =
                copies.chain([original]).map(|value| (f[value].block, value)).collect();
            for site in sites {
                let defined_here = at_end.get(&site.block).filter(|_| f[site.user].is_phi());
                let value = defined_here
                    .copied()
                    .unwrap_or_else(|| search.at_start(f, &at_end, original, site.block));
                match f[site.user].args.get_mut(site.operand) {
                    Some(arg) => *arg = value,
                    None => f[site.user].guard = value.into(),
                }
            }
            search.complete(f, &at_end, original);
            phis.extend(search.phis.drain(..).map(|phi| (original, phi)));
        }
        f.repair_bindings(&self.copies, &phis, |f, original, block| self.is_exposed(f, original, block));
        true
    }

    /// Whether the block lies outside the region that defines `original`.
    fn is_exposed(&self, f: &Function, original: Value, block: Block) -> bool {
        let home = f[original].block;
        block != home && (self.regions[block].is_none() || self.regions[block] != self.regions[home])
    }

    /// The uses of copied values outside the region of their definition.
    fn exposed_uses(&self, f: &Function) -> Vec<Site> {
        let mut is_copied = vec![false; f.insts.len()];
        self.copies.iter().for_each(|pair| is_copied[pair.0.index()] = true);
        let mut sites = Vec::new();
        for user in f.placed() {
            let inst = &f[user];
            for (operand, original) in inst.operands().enumerate().filter(|pair| is_copied[pair.1.index()]) {
                let block = if inst.is_phi() { f[inst.block].preds[operand] } else { inst.block };
                if self.is_exposed(f, original, block) {
                    sites.push(Site { original, user, operand, block });
                }
            }
        }
        sites
    }
}

struct Site {
    original: Value,
    user: Value,
    operand: usize,
    /// Where the value is read: for a φ, the predecessor.
    block: Block,
}

/// The search for one variable's reaching definitions.
struct Search {
    /// The value at the start of each block that was asked about.
    reaching: Vec<Option<Value>>,
    touched: Vec<Block>,
    /// One for each join met on the way, in no block's list until it proves necessary.
    phis: Vec<Value>,
}

impl Search {
    fn at_start(
        &mut self,
        f: &mut Function,
        at_end: &FxHashMap<Block, Value>,
        original: Value,
        start: Block,
    ) -> Value {
        let ty = f.ty(original);
        let (first, mut block) = (self.touched.len(), start);
        let value = loop {
            if let Some(known) = self.reaching[block.index()] {
                break known;
            }
            // A mark that only an unreachable cycle can come back to.
            self.reaching[block.index()] = Some(original);
            self.touched.push(block);
            match f[block].preds[..] {
                [] => break f.undef(ty),
                [pred] => match at_end.get(&pred) {
                    Some(&defined) => break defined,
                    None => block = pred,
                },
                _ => {
                    self.phis.push(f.create(block, Inst::new(Op::Phi, ty, &[])));
                    break self.phis[self.phis.len() - 1];
                }
            }
        };
        self.touched[first..].iter().for_each(|block| self.reaching[block.index()] = Some(value));
        value
    }

    /// Finds the operands of the new φs, drops those that merge nothing, and places the rest.
    fn complete(&mut self, f: &mut Function, at_end: &FxHashMap<Block, Value>, original: Value) {
        let mut next = 0;
        while let Some(&phi) = self.phis.get(next) {
            next += 1;
            for pred in f[f[phi].block].preds.clone() {
                let arg =
                    at_end.get(&pred).copied().unwrap_or_else(|| self.at_start(f, at_end, original, pred));
                f[phi].args.push(arg);
            }
        }
        self.phis.sort_unstable_by_key(|&phi| f[phi].block);
        loop {
            let before = self.phis.len();
            self.phis.retain(|&phi| f.sole_operand(phi).map(|same| f.replace(phi, same)).is_none());
            if self.phis.len() == before {
                break;
            }
        }
        for &phi in &self.phis {
            let block = f[phi].block;
            f[block].insts.insert(0, phi);
        }
        self.touched.drain(..).for_each(|block| self.reaching[block.index()] = None);
    }
}
