//! Counts what allocation has cost, on the final code, for `-fstats`.

use psicc_middle::stats;

use super::registers::Registers;
use crate::mir::{Function, Opcode, SpillCosts};

/// `split_edges` is the number of blocks that allocation added.
pub(super) fn report(function: &Function, registers: &Registers, split_edges: usize) {
    #[derive(Default, Clone, Copy)]
    struct Tally {
        count: f64,
        weight: f64,
    }
    let [mut copies, mut spills, mut reloads] = [Tally::default(); 3];
    for data in function.blocks.values() {
        for inst in &data.insts {
            let tally = match inst.opcode {
                Opcode::COPY | Opcode::SWAP => &mut copies,
                Opcode::SPILL => &mut spills,
                _ if inst.operands.iter().any(|operand| operand.slot().is_some()) => &mut reloads,
                _ => continue,
            };
            tally.count += 1.0;
            tally.weight += f64::from(data.frequency);
        }
    }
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
    stats::count("split_edges", split_edges as f64);
}
