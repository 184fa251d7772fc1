//! Builds pruned SSA: turns each slot that is only loaded and stored whole into values.
//!
//! One walk settles every load that follows a store in its own block, which is most of them. For each
//! variable that is left, a [placer](super::placement) gives the blocks where its definitions join. A
//! definition then rules the part of the dominator tree below it, which is an interval of the tree's
//! preorder, so the definition that reaches a block is found by binary search.
//!
//! A φ is made only when a load, or a φ that a load needs, finds it. That prunes the form without a
//! liveness analysis, and the cost of a variable does not grow with the blocks that it merely crosses.
//!
//! SSA itself can be quadratic: many variables that meet at a block with many predecessors. So the φs' operands
//! have a budget. Once it is spent, only a variable that is used often enough for its φs becomes values; the
//! others stay in memory.

use cranelift_entity::EntityRef;
use cranelift_entity::packed_option::PackedOption;

use super::placement::JoinSets;
use crate::analysis::Dominators;
use crate::debug::Tracker;
use crate::ir::{Access, Block, Function, FunctionFlags, Inst, Op, Slot, SlotData, Type, Value};
use crate::pass::{Context, Placement};
use crate::stats;

/// How many φ operands a function may get: so many, and so many for each instruction.
const BUDGET: (usize, usize) = (1000, 2);
/// Past the budget, how many a variable may get for each block that uses it.
const OPERANDS_PER_USE: usize = 8;

/// Promotes what it can in a tidy function, and says whether there was anything. The function needs
/// sweeping afterwards. A promoted slot is left empty.
pub(super) fn promote_slots(f: &mut Function, context: &Context) -> bool {
    // After a `longjmp`, a variable has to hold what was last stored, whatever the graph says.
    if f.flags.contains(FunctionFlags::REENTERED) || f.slots.values().all(|slot| slot.size == 0) {
        return false;
    }
    let mut types = promotable_types(f);
    if types.iter().all(Option::is_none) {
        return false;
    }
    let dominators = context.dominators(f);
    let mut tracker = Tracker::start(f, |slot| types[slot.index()].is_some());
    let (mut budget, mut in_memory) = (BUDGET.0 + BUDGET.1 * f.size(), Vec::new());
    let mut events = settle_within_blocks(f, dominators, &types);
    // The sort is stable, so a variable's events stay in preorder.
    events.sort_by_key(|event| event.slot);
    let mut linker = Linker::new(dominators, context.tuning.placement);
    for variable in events.chunk_by(|a, b| a.slot == b.slot) {
        let first_phi = linker.phis.len();
        if !linker.link(f, variable, budget == 0) {
            in_memory.push(variable);
        }
        budget = budget.saturating_sub(linker.phis[first_phi..].iter().map(|&phi| f[phi].args.len()).sum());
        if let Some(tracker) = &mut tracker {
            tracker.note_phis(f, variable[0].slot, &linker.phis[first_phi..]);
        }
    }
    if let Some(tracker) = tracker {
        tracker.finish(f, dominators, |f, defining| linker.joins.of(f, defining).to_vec());
    }
    linker.list_phis(f);
    for variable in in_memory {
        types[variable[0].slot.index()] = None;
        keep_in_memory(f, variable);
    }
    for (data, _) in f.slots.values_mut().zip(types).filter(|(_, ty)| ty.is_some()) {
        *data = SlotData { size: 0, align: 1, pinned: false };
    }
    true
}

/// Each block reads the variable at most once, and writes it at its end.
fn keep_in_memory(f: &mut Function, events: &[Event]) {
    stats::count("variables_over_budget", 1);
    let slot = events[0].slot;
    f.slots[slot].pinned = true;
    let (address, access) = (f.slot_address(slot), Access::aligned(f.slots[slot].align.into()));
    for event in events.iter().filter(|event| event.is_definition) {
        let store = Inst::new(Op::Store(access), Type::Void, &[address, event.value])
            .at(f[f.terminator(event.block)].loc);
        f.insert_before_terminator(event.block, store);
    }
}

/// For each slot that can be promoted, the one type of all its accesses.
fn promotable_types(f: &Function) -> Vec<Option<Type>> {
    // `Void` stands for a slot that has not been seen yet.
    let mut types: Vec<_> = f.slots.values().map(|slot| (!slot.pinned).then_some(Type::Void)).collect();
    for value in f.placed() {
        let inst = &f[value];
        for (index, &arg) in inst.args.iter().enumerate() {
            let Op::Slot(slot) = f[arg].op else { continue };
            let accessed = match inst.op {
                _ if index > 0 || inst.guard.is_some() => None,
                Op::Load(access) if access.offset == 0 && !access.is_opaque() => Some(inst.ty),
                Op::Store(access) if access.offset == 0 && !access.is_opaque() => Some(f.ty(inst.args[1])),
                _ => None,
            };
            let known = &mut types[slot.index()];
            *known = accessed.filter(|&ty| *known == Some(ty) || *known == Some(Type::Void));
        }
    }
    types.into_iter().map(|ty| ty.filter(|&ty| ty != Type::Void)).collect()
}

/// What one block does with a variable, as seen from outside.
struct Event {
    slot: Slot,
    block: Block,
    /// The load that reads what the block receives, or the value that the block leaves.
    value: Value,
    is_definition: bool,
}

/// Removes the stores, and every load but a block's first one of a variable that it has not yet stored.
fn settle_within_blocks(f: &mut Function, dominators: &Dominators, types: &[Option<Type>]) -> Vec<Event> {
    let mut events: Vec<Event> = Vec::new();
    let mut latest = vec![usize::MAX; types.len()];
    for &block in dominators.preorder() {
        for position in 0..f[block].insts.len() {
            let value = f[block].insts[position];
            let inst = &f[value];
            let is_store = match inst.op {
                Op::Load(_) => false,
                Op::Store(_) => true,
                _ => continue,
            };
            let Op::Slot(slot) = f[inst.args[0]].op else { continue };
            if types[slot.index()].is_none() {
                continue;
            }
            let held = if is_store { inst.args[1] } else { value };
            match events.get_mut(latest[slot.index()]).filter(|event| event.block == block) {
                Some(event) if !is_store => f.replace(value, event.value),
                Some(event) if event.is_definition => event.value = held,
                _ => {
                    latest[slot.index()] = events.len();
                    events.push(Event { slot, block, value: held, is_definition: is_store });
                }
            }
            if is_store {
                f.remove(value);
            }
        }
    }
    events
}

/// A block where a variable changes: by a φ at its start, by a store, or both.
#[derive(Clone, Copy)]
struct Site {
    block: Block,
    is_join: bool,
    phi: PackedOption<Value>,
    stored: PackedOption<Value>,
}

/// Connects the loads of one variable after another with their definitions.
struct Linker<'d> {
    dominators: &'d Dominators,
    joins: JoinSets<'d>,
    defining: Vec<Block>,
    /// In preorder.
    sites: Vec<Site>,
    /// From each of these preorder numbers on, the site that rules.
    reigns: Vec<(usize, Option<usize>)>,
    /// The φs of all variables so far.
    phis: Vec<Value>,
}

impl<'d> Linker<'d> {
    fn new(dominators: &'d Dominators, placement: Placement) -> Linker<'d> {
        let joins = JoinSets::new(dominators, placement);
        Linker { dominators, joins, defining: vec![], sites: vec![], reigns: vec![], phis: vec![] }
    }

    /// Says whether it did. If it `is_thrifty`, it leaves alone a variable that may need many φ operands.
    fn link(&mut self, f: &mut Function, events: &[Event], is_thrifty: bool) -> bool {
        let loads = || events.iter().filter(|event| !event.is_definition);
        let Some(ty) = loads().next().map(|load| f.ty(load.value)) else { return true };
        let first = &events[0];
        let is_plain_use =
            |event: &Event| !event.is_definition && self.dominators.dominates(first.block, event.block);
        if first.is_definition && events[1..].iter().all(is_plain_use) {
            loads().for_each(|load| f.replace(load.value, first.value));
            return true;
        }
        self.find_sites(f, events);
        let operands = self.sites.iter().filter(|site| site.is_join).map(|site| f[site.block].preds.len());
        if is_thrifty && operands.sum::<usize>() > OPERANDS_PER_USE * events.len() {
            return false;
        }
        self.find_reigns();
        let mut unfinished = self.phis.len();
        for load in loads() {
            let value = self.at_start(f, load.block, ty);
            f.replace(load.value, value);
        }
        while let Some(&phi) = self.phis.get(unfinished) {
            unfinished += 1;
            let block = f[phi].block;
            f[phi].args =
                (0..f[block].preds.len()).map(|index| self.at_end(f, f[block].preds[index], ty)).collect();
        }
        true
    }

    fn find_sites(&mut self, f: &Function, events: &[Event]) {
        let definitions = events.iter().filter(|event| event.is_definition);
        self.defining.clear();
        self.defining.extend(definitions.clone().map(|event| event.block));
        let blank = Site { block: Block::ENTRY, is_join: false, phi: None.into(), stored: None.into() };
        self.sites.clear();
        self.sites.extend(definitions.map(|event| Site {
            block: event.block,
            stored: event.value.into(),
            ..blank
        }));
        self.sites.extend(self.joins.of(f, &self.defining).iter().map(|&block| Site {
            block,
            is_join: true,
            ..blank
        }));
        self.sites.sort_unstable_by_key(|site| (self.dominators.preorder_index(site.block), site.is_join));
        self.sites.dedup_by(|join, store| {
            store.is_join |= join.block == store.block;
            join.block == store.block
        });
    }

    /// Flattens the nested intervals of the sites into a row of intervals.
    fn find_reigns(&mut self) {
        self.reigns.clear();
        self.reigns.push((0, None));
        let mut open: smallvec::SmallVec<[(usize, usize); 8]> = smallvec::SmallVec::new();
        for index in 0..=self.sites.len() {
            let site = self.sites.get(index);
            let start = site.map_or(usize::MAX, |site| self.dominators.preorder_index(site.block));
            while let Some(&(end, _)) = open.last().filter(|&&(end, _)| end <= start) {
                open.pop();
                self.reigns.push((end, open.last().map(|&(_, outer)| outer)));
            }
            if let Some(site) = site {
                open.push((start + self.dominators.subtree(site.block).len(), index));
                self.reigns.push((start, Some(index)));
            }
        }
    }

    /// The nearest site that dominates the block.
    fn ruler(&self, block: Block) -> Option<usize> {
        let number = self.dominators.preorder_index(block);
        self.reigns[self.reigns.partition_point(|reign| reign.0 <= number) - 1].1
    }

    fn at_start(&mut self, f: &mut Function, block: Block, ty: Type) -> Value {
        match self.ruler(block) {
            Some(site) if self.sites[site].block == block && self.sites[site].is_join => {
                self.phi(f, site, ty)
            }
            _ => match self.dominators.idom(block) {
                Some(idom) => self.at_end(f, idom, ty),
                None => f.undef(ty),
            },
        }
    }

    fn at_end(&mut self, f: &mut Function, block: Block, ty: Type) -> Value {
        match self.ruler(block) {
            Some(site) => self.sites[site].stored.expand().unwrap_or_else(|| self.phi(f, site, ty)),
            None => f.undef(ty),
        }
    }

    fn phi(&mut self, f: &mut Function, site: usize, ty: Type) -> Value {
        let site = &mut self.sites[site];
        if site.phi.is_none() {
            site.phi = f.create(site.block, Inst::new(Op::Phi, ty, &[])).into();
            self.phis.push(site.phi.unwrap());
        }
        site.phi.unwrap()
    }

    fn list_phis(mut self, f: &mut Function) {
        self.phis.sort_by_key(|&phi| f[phi].block);
        for phis in self.phis.chunk_by(|&a, &b| f.insts[a].block == f.insts[b].block) {
            f.blocks[f.insts[phis[0]].block].insts.splice(..0, phis.iter().copied());
        }
    }
}
