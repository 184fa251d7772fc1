//! Counts what allocation has cost, on the final code, for `-fstats`.

use psicc_middle::stats;

use crate::mir::{Function, Opcode, SpillCosts};

/// `split_edges` is the number of blocks that allocation added.
pub(super) fn report(function: &Function, split_edges: usize) {
    #[derive(Default, Clone, Copy)]
    struct Tally {
        count: f64,
        weight: f64,
    }
    let [mut copies, mut spills, mut reloads, mut remats] = [Tally::default(); 4];
    for data in function.blocks.values() {
        for inst in &data.insts {
            let tally = match inst.opcode {
                Opcode::COPY | Opcode::SWAP => &mut copies,
                Opcode::SPILL => &mut spills,
                _ if inst.operands.iter().any(|operand| operand.slot().is_some()) => &mut reloads,
                _ if inst.is_remat() => &mut remats,
                _ => continue,
            };
            tally.count += 1.0;
            tally.weight += f64::from(data.frequency);
        }
    }
    let costs = SpillCosts::COLOMBET;
    let spill_cost = [(spills, costs.store), (reloads, costs.load), (remats, costs.remat)];
    stats::count("copies", copies.count);
    stats::count("weighted_copies", copies.weight);
    stats::count("spills", spills.count);
    stats::count("weighted_spills", spills.weight);
    stats::count("reloads", reloads.count);
    stats::count("weighted_reloads", reloads.weight);
    stats::count(
        "spill_cost",
        spill_cost.iter().map(|(tally, cost)| tally.weight * f64::from(*cost)).sum::<f64>(),
    );
    stats::count("split_edges", split_edges as f64);
}
