//! The scan of preference-guided assignment, which colours the hottest traces first.
//!
//! Unlike tree-scan's, its values have no lasting home: one that has been moved stays where it is. So the predecessors
//! of a merge may disagree about any value, which then needs a φ. A matching gives all the φs of a block their
//! registers together. A definition may also move another value out of the register that it likes, if that gains more
//! than the copy costs: this is *optimistic move insertion*.

use psicc_middle::stats::in_pass;

use super::matching::heaviest_matching;
use crate::mir::collections::Dense;
use crate::mir::{Block, Function, Inst, PReg, RegClass, RegSet, VReg};
use crate::regalloc::colour::Chooser;
use crate::regalloc::colour::repair::{CopyBuilder, Seat};
use crate::regalloc::colour::tree_scan::{Scan, is_constrained};
use crate::regalloc::layout::{Layout, insert_before};
use crate::regalloc::liveness::Liveness;
use crate::regalloc::registers::Registers;

struct TraceScan<'a> {
    scan: Scan<'a>,
    layout: &'a Layout,
    liveness: &'a Liveness,
    /// Where the values are at the start of each merge, φs included.
    entries: Dense<Vec<Seat>>,
    /// Where they are at the end of each block that has been coloured.
    exits: Dense<Option<Vec<Seat>>>,
}

pub(in crate::regalloc::colour) fn scan(
    function: &mut Function,
    layout: &Layout,
    liveness: &Liveness,
    registers: &Registers,
    chooser: &mut dyn Chooser,
) {
    let (vregs, count) = (std::mem::take(&mut function.vregs), function.blocks.len());
    let (entries, exits) = (Dense::new(count, Vec::new()), Dense::new(count, None));
    let mut scan =
        TraceScan { scan: Scan::new(&vregs, registers, chooser), layout, liveness, entries, exits };
    for block in trace_order(function, layout) {
        match layout.preds[block] {
            [] => scan.scan.start_with([]),
            [pred] => {
                let seats = scan.exits[pred].iter().flatten().copied();
                scan.scan.start_with(seats.filter(|seat| liveness.is_live_in(block, seat.value)));
            }
            _ => scan.enter_merge(function, block),
        }
        scan.colour_block(function, block);
    }
    in_pass("out-of-ssa", || scan.add_edge_copies(function));
    function.vregs = vregs;
}

/// What a value of a merge is called in the predecessor with this index.
fn source(function: &Function, merge: Block, value: VReg, index: usize) -> VReg {
    let phi = function.blocks[merge].phis.iter().find(|phi| phi.result == value);
    phi.map_or(value, |phi| phi.args[index])
}

impl TraceScan<'_> {
    fn register_after(&self, block: Block, value: VReg) -> Option<PReg> {
        self.exits[block].as_ref()?.iter().find(|seat| seat.value == value).map(|seat| seat.register)
    }

    fn enter_merge(&mut self, function: &Function, merge: Block) {
        let (mut agreed, mut open) = (Vec::new(), Vec::new());
        for &value in &self.liveness.live_in[merge] {
            let mut known =
                self.layout.preds[merge].iter().filter_map(|&pred| self.register_after(pred, value));
            match known.next().filter(|&first| known.all(|other| other == first)) {
                Some(register) => agreed.push(Seat { value, register }),
                None => open.push(value),
            }
        }
        open.extend(function.blocks[merge].phis.iter().map(|phi| phi.result));
        self.scan.start_with(agreed);
        for class in RegClass::ALL {
            let values: Vec<VReg> =
                open.iter().copied().filter(|&value| self.scan.vregs[value].class == class).collect();
            if !values.is_empty() {
                self.seat_phis(function, merge, class, &values);
            }
        }
        self.entries[merge] = self.scan.seats().collect();
    }

    /// To what a φ likes of itself, each predecessor adds its frequency for the register that it passes.
    fn seat_phis(&mut self, function: &Function, merge: Block, class: RegClass, values: &[VReg]) {
        let order = self.scan.registers.order(class).iter().copied();
        let free: Vec<PReg> = order.filter(|&register| !self.scan.occupied.contains(register)).collect();
        let mut weights = Vec::with_capacity(values.len() * free.len());
        for &value in values {
            let row = weights.len();
            weights.extend(free.iter().map(|&register| self.scan.chooser.liking(value, register)));
            for (index, &pred) in self.layout.preds[merge].iter().enumerate() {
                let passed = self.register_after(pred, source(function, merge, value, index));
                if let Some(column) = free.iter().position(|&register| Some(register) == passed) {
                    weights[row + column] += function.blocks[pred].frequency;
                }
            }
        }
        for (&value, column) in values.iter().zip(heaviest_matching(&weights, free.len())) {
            let register = self.scan.define(value, RegSet::of(&[free[column]]), None);
            self.scan.put(value, register);
        }
    }

    fn colour_block(&mut self, function: &mut Function, block: Block) {
        let data = &mut function.blocks[block];
        let count = data.insts.len() - usize::from(self.layout.merge_after(block).is_some());
        let mut copies = Vec::new();
        for (index, inst) in data.insts[..count].iter_mut().enumerate() {
            let copy = self.make_way(inst, data.frequency);
            copies
                .extend(copy.into_iter().chain(self.scan.colour_inst(inst, false)).map(|copy| (index, copy)));
            self.scan.adopt_lodgings();
        }
        insert_before(&mut data.insts, &mut copies);
        self.exits[block] = Some(self.scan.seats().collect());
    }

    /// Optimistic move insertion, for the result of `inst`.
    fn make_way(&mut self, inst: &Inst, frequency: f32) -> Option<Inst> {
        let scan = &mut self.scan;
        let result = inst.operands.first().filter(|def| def.is_open_def() && def.is_free())?.vreg;
        let favourite = |value: VReg, candidates: RegSet| scan.chooser.shelters(value, candidates, 0).first();
        let dying = inst.operands.iter().filter(|used| used.is_open_use() && used.dies);
        let (all, dying) = (scan.class_set(result), dying.map(|used| scan.current[used.vreg]).collect());
        let wanted = favourite(result, (all & scan.occupied) - dying).filter(|_| !is_constrained(inst))?;
        let (holder, free) = (scan.holder[wanted.index()], all - scan.occupied);
        let (refuge, otherwise) = (favourite(holder, free)?, favourite(result, free | dying)?);
        let gain = |value, to, from| scan.chooser.liking(value, to) - scan.chooser.liking(value, from);
        if gain(result, wanted, otherwise) + gain(holder, refuge, wanted).min(0.0) <= frequency {
            return None;
        }
        let mut copy = CopyBuilder::default();
        copy.add(Seat { value: holder, register: refuge }, Seat { value: holder, register: wanted });
        scan.release(RegSet::of(&[wanted]));
        scan.put(holder, refuge);
        scan.adopt_lodgings();
        copy.finish(|_| false).map(|copy| copy.with_loc(inst.loc))
    }

    /// Also takes the φs out.
    fn add_edge_copies(&self, function: &mut Function) {
        for merge in function.blocks.keys().filter(|&block| self.layout.is_merge(block)) {
            for (index, &pred) in self.layout.preds[merge].iter().enumerate() {
                let mut copy = CopyBuilder::default();
                for &seat in &self.entries[merge] {
                    let value = source(function, merge, seat.value, index);
                    let register = self.register_after(pred, value).expect("the value is live there");
                    copy.add(seat, Seat { value, register });
                }
                if let Some(copy) = copy.finish(|_| false) {
                    let insts = &mut function.blocks[pred].insts;
                    let jump = insts.len() - 1;
                    insts.insert(jump, copy.with_loc(insts[jump].loc));
                }
            }
            function.blocks[merge].phis.clear();
        }
    }
}

/// The blocks, trace by trace. A trace is the heaviest path from the entry to some block, so each block comes after
/// its dominators.
fn trace_order(function: &Function, layout: &Layout) -> Vec<Block> {
    let mut traces: Dense<(f32, Option<Block>)> = Dense::new(function.blocks.len(), (0.0, None));
    for &block in &layout.order {
        let preds = layout.preds[block].iter().copied().filter(|&pred| !layout.is_back_edge(pred, block));
        let best = preds.max_by(|&left, &right| traces[left].0.total_cmp(&traces[right].0));
        traces[block] = (function.blocks[block].frequency + best.map_or(0.0, |pred| traces[pred].0), best);
    }
    let mut ends = layout.order.clone();
    ends.sort_by(|&left, &right| traces[right].0.total_cmp(&traces[left].0));
    let (mut order, mut is_listed) = (Vec::new(), Dense::new(function.blocks.len(), false));
    for end in ends {
        let (start, trace) = (order.len(), std::iter::successors(Some(end), |&block| traces[block].1));
        order.extend(trace.take_while(|&block| !std::mem::replace(&mut is_listed[block], true)));
        order[start..].reverse();
    }
    order
}
