//! Parallel-copy motion (Colombet, chapters 7 and 8): removes copies from coloured code by moving them.
//!
//! A parallel copy that duplicates no value is a permutation of the registers, projected on those that are
//! live. A permutation can cross any instruction that names none of its registers, by renaming it.

mod anchors;
mod block;
mod body;
mod dependence;
mod edge;
mod shuffle;

use psicc_middle::stats;

use self::body::Body;
use self::edge::EdgeMotion;
use self::shuffle::Move;
use super::layout::Layout;
use super::registers::Registers;
use crate::mir::collections::Dense;
use crate::mir::{Function, RegClass, RegSet, VReg};
use crate::options::regalloc::{CopyMotion, Options, Spiller};

/// Blocks from `first_edge_block` on are those of critical edges.
pub(super) fn move_copies(
    function: &mut Function,
    layout: &Layout,
    registers: &Registers,
    first_edge_block: u32,
    options: &Options,
) {
    let motion = options.copy_motion();
    // Spill code that is proved optimal stays where it is.
    let hoists_reloads = options.spiller() != Spiller::Ilp;
    let mut bodies: Dense<Body> = (function.blocks.keys())
        .map(|block| {
            let insts = std::mem::take(&mut function.blocks[block].insts);
            Body::new(function, insts, function.blocks[block].frequency)
        })
        .collect();
    compute_liveness(function, layout, &mut bodies);
    let reach = if motion >= CopyMotion::All { block::REACH } else { 0 };
    let move_off_edges = |bodies: &mut Dense<Body>| {
        let costs = registers.edge_costs;
        EdgeMotion { function, layout, costs, bodies, first_edge_block, reach, hoists_reloads }.run();
    };
    move_off_edges(&mut bodies);
    for &block in &layout.order {
        if motion >= CopyMotion::Block {
            bodies[block].shrink_copies();
        }
        if matches!(motion, CopyMotion::Ddg | CopyMotion::DdgAlone) {
            bodies[block].reorder_away_copies();
        }
        if motion == CopyMotion::Ddg {
            bodies[block].shrink_copies();
        }
    }
    if motion >= CopyMotion::All {
        move_off_edges(&mut bodies);
    }
    if stats::is_recording() {
        let anchored = layout.order.iter().map(|&block| bodies[block].anchored_moves());
        stats::count("anchored_copies", anchored.sum::<usize>() as f64);
    }
    let mut stand_ins = StandIns::new(function);
    for (block, body) in function.blocks.keys().zip(bodies) {
        function.blocks[block].insts = body.into_insts(|step| stand_ins.get(function, registers, step));
    }
}

fn compute_liveness(function: &Function, layout: &Layout, bodies: &mut Dense<Body>) {
    let mut live_in = Dense::new(function.blocks.len(), RegSet::EMPTY);
    let mut live_out = Dense::new(function.blocks.len(), None);
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for &block in layout.order.iter().rev() {
            let live =
                function.blocks[block].succs.iter().fold(RegSet::EMPTY, |live, &succ| live | live_in[succ]);
            if live_out[block].replace(live) != Some(live) {
                let body = &mut bodies[block];
                body.update_liveness(0..body.lines.len(), live);
                live_in[block] = body.live_above(0);
                changed = true;
            }
        }
    }
}

/// A moved copy no longer knows its values, so one virtual register of each class and size speaks for all.
struct StandIns {
    widest: [u8; RegClass::COUNT],
    made: Vec<VReg>,
}

impl StandIns {
    fn new(function: &Function) -> StandIns {
        let mut widest = [1; RegClass::COUNT];
        function
            .vregs
            .values()
            .for_each(|data| widest[data.class.index()] = data.size.max(widest[data.class.index()]));
        StandIns { widest, made: Vec::new() }
    }

    fn get(&mut self, function: &mut Function, registers: &Registers, step: Move) -> VReg {
        let class = RegClass::ALL
            .into_iter()
            .find(|&class| registers.set(class).contains(step.to))
            .expect("only allocatable registers move");
        let size = step.width.min(self.widest[class.index()]);
        let known = self
            .made
            .iter()
            .copied()
            .find(|&vreg| (function.class(vreg), function.vregs[vreg].size) == (class, size));
        known.unwrap_or_else(|| {
            self.made.push(function.new_vreg(class, size));
            self.made[self.made.len() - 1]
        })
    }
}
