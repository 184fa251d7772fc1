//! Counts what allocation has cost, on the final code, for `-fstats`.

use psicc_middle::stats;

use super::layout::Layout;
use super::registers::Registers;
use crate::mir::{Constraint, Function, Opcode, SpillCosts};

#[derive(Default, Clone, Copy)]
struct Tally {
    count: f64,
    weight: f64,
}

impl Tally {
    fn add(&mut self, frequency: f32) {
        self.count += 1.0;
        self.weight += f64::from(frequency);
    }
}

/// The blocks from `first_edge_block` on are those of critical edges, and the empty ones are about to go.
pub(super) fn report(function: &Function, layout: &Layout, registers: &Registers, first_edge_block: usize) {
    let [mut copies, mut spills, mut reloads] = [Tally::default(); 3];
    for data in function.blocks.values() {
        for inst in &data.insts {
            let tally = match inst.opcode {
                Opcode::COPY | Opcode::SWAP => &mut copies,
                Opcode::SPILL => &mut spills,
                _ if inst.operands.iter().any(|operand| operand.slot().is_some()) => &mut reloads,
                _ => continue,
            };
            tally.add(data.frequency);
        }
    }
    let operands = function.blocks.values().flat_map(|data| &data.insts).flat_map(|inst| &inst.operands);
    stats::count(
        "register_pairs",
        operands.filter(|operand| operand.constraint == Constraint::PairHigh).count() as f64,
    );
    let costs = SpillCosts::COLOMBET;
    stats::count("copies", copies.count);
    stats::count("weighted_copies", copies.weight);
    stats::count("spills", spills.count);
    stats::count("weighted_spills", spills.weight);
    stats::count("reloads", reloads.count);
    stats::count("weighted_reloads", reloads.weight);
    // The spiller has added what rematerialisation costs, since only it knows which constants those are.
    stats::count(
        "spill_cost",
        spills.weight * f64::from(costs.store) + reloads.weight * f64::from(costs.load),
    );
    stats::count("saved_registers", (function.written_registers() & registers.callee_saved).len() as f64);
    let edges = function.blocks.iter().skip(first_edge_block).filter(|(_, data)| data.insts.len() > 1);
    let [mut split, mut jumps, mut for_copies] = [Tally::default(); 3];
    for (block, data) in edges {
        split.add(data.frequency);
        let code = &data.insts[..data.insts.len() - 1];
        if code.iter().all(|inst| matches!(inst.opcode, Opcode::COPY | Opcode::SWAP)) {
            for_copies.add(data.frequency);
        }
        if !layout.falls_through(function, block) {
            jumps.add(data.frequency);
        }
    }
    stats::count("split_edges", split.count);
    stats::count("weighted_split_edges", split.weight);
    stats::count("copy_edges", for_copies.count);
    stats::count("weighted_copy_edges", for_copies.weight);
    stats::count("weighted_edge_jumps", jumps.weight);
}
