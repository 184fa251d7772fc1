//! Braun and Hack's global next-use distance: the fewest instructions to a use, however rare the path.
//!
//! An edge that leaves a loop counts as very long, so a use after a loop is further away than any inside it.

use cranelift_entity::SecondaryMap;
use psicc_middle::analysis::Loop;

use super::belady::Foresight;
use super::problem::Problem;
use crate::mir::collections::{Dense, VRegSet};
use crate::mir::{Block, Function, Inst, RegClass, VReg};

const LOOP_EXIT: u32 = 100_000;
const NEVER: u32 = 1 << 30;
/// Each sweep carries distances over one more back edge. A longer chain of them keeps an overestimate.
const MOST_SWEEPS: usize = 16;

pub(super) struct Distances<'a> {
    problem: &'a Problem<'a>,
    /// Parallel to the live-in variables: the distance from the start of the block.
    at_entry: Vec<u32>,
    /// The number that the next use of each variable would have if the block that was scanned last led straight to it.
    next: Dense<u32>,
    /// For each operand of that block, from the last: the next use after its instruction.
    after_operand: Vec<u32>,
    /// The most registers of each class that each loop would take without spilling.
    pressures: SecondaryMap<Loop, [usize; RegClass::COUNT]>,
}

impl<'a> Distances<'a> {
    pub(super) fn compute(function: &Function, problem: &'a Problem) -> Distances<'a> {
        let (layout, live_in) = (problem.layout, &problem.liveness.live_in);
        let mut distances = Distances {
            problem,
            at_entry: vec![NEVER; live_in.items().len()],
            next: Dense::new(function.vregs.len(), NEVER),
            after_operand: Vec::new(),
            pressures: loop_pressures(function, problem),
        };
        for _ in 0..MOST_SWEEPS {
            let mut changed = false;
            for &block in layout.order.iter().rev() {
                distances.scan(function, block);
                for item in live_in.span(block) {
                    let distance = distances.next[live_in.items()[item]] - layout.insts(block).start;
                    changed |= distance < distances.at_entry[item];
                    distances.at_entry[item] = distances.at_entry[item].min(distance);
                }
            }
            if !changed {
                break;
            }
        }
        distances
    }
}

fn loop_pressures(function: &Function, problem: &Problem) -> SecondaryMap<Loop, [usize; RegClass::COUNT]> {
    let Problem { layout, loops, liveness, registers, .. } = problem;
    let mut pressures = SecondaryMap::<Loop, [usize; RegClass::COUNT]>::new();
    let mut live = VRegSet::new(function.vregs.len());
    for (block, data) in &function.blocks {
        let Some(inner) = loops.innermost(block) else { continue };
        liveness.live_out(function, layout, block, &mut live);
        let (mut counts, peaks) = ([0; RegClass::COUNT], &mut pressures[inner]);
        live.members().iter().for_each(|&variable| counts[function.class(variable).index()] += 1);
        for inst in data.insts.iter().rev() {
            for def in inst.open_defs() {
                counts[function.class(def.vreg).index()] -= usize::from(live.remove(def.vreg));
            }
            let through = counts;
            for used in inst.open_uses() {
                counts[function.class(used.vreg).index()] += usize::from(live.insert(used.vreg));
            }
            for class in RegClass::ALL {
                let (index, clobbered) = (class.index(), (inst.clobbers & registers.set(class)).len());
                peaks[index] = peaks[index].max(counts[index]).max(through[index] + clobbered);
            }
        }
    }
    for (inner, outer) in loops.iter().filter_map(|inner| Some((inner, loops[inner].parent?))) {
        pressures[outer] = std::array::from_fn(|class| pressures[outer][class].max(pressures[inner][class]));
    }
    pressures
}

impl Foresight for Distances<'_> {
    fn scan(&mut self, function: &Function, block: Block) {
        let Problem { layout, loops, liveness, .. } = self.problem;
        let (data, live_in) = (&function.blocks[block], &liveness.live_in);
        data.succs
            .iter()
            .flat_map(|&succ| &live_in[succ])
            .for_each(|&variable| self.next[variable] = u32::MAX);
        for &succ in &data.succs {
            let leaves_loop = loops.innermost(block).is_some_and(|inner| !loops.contains(inner, succ));
            let start = layout.insts(block).end + if leaves_loop { LOOP_EXIT } else { 0 };
            for item in live_in.span(succ) {
                let next = &mut self.next[live_in.items()[item]];
                *next = (start + self.at_entry[item]).min(*next);
            }
        }
        self.after_operand.clear();
        for (number, inst) in layout.insts(block).zip(&data.insts).rev() {
            let open = inst.operands.iter().filter(|operand| operand.is_open());
            self.after_operand.extend(open.rev().map(|operand| self.next[operand.vreg]));
            inst.open_uses().for_each(|used| self.next[used.vreg] = number);
        }
    }

    fn advance(&mut self, inst: &Inst) {
        for operand in inst.operands.iter().filter(|operand| operand.is_open()) {
            self.next[operand.vreg] = self.after_operand.pop().expect("the block was scanned");
        }
    }

    fn urgency(&self, variable: VReg, now: u32, _: f32) -> f32 {
        -(self.next[variable].saturating_sub(now) as f32)
    }

    fn starts_afresh(&self, block: Block) -> bool {
        self.problem.layout.is_header(block)
    }

    fn edge_weight(_: f32) -> f32 {
        1.0
    }

    /// What all predecessors hold comes before the rest.
    fn head_start(arrivals: f32, pred_count: usize) -> f32 {
        if arrivals as usize == pred_count { f32::INFINITY } else { 0.0 }
    }

    /// A variable that only passes through a loop keeps its register if the loop can spare that throughout.
    fn seats(&self, function: &Function, block: Block, class: RegClass) -> usize {
        let Problem { layout, loops, liveness, registers, .. } = self.problem;
        let count = registers.count(class);
        let Some(headed) = loops.innermost(block).filter(|&inner| loops[inner].header == block) else {
            return count;
        };
        let live = || liveness.live_in[block].iter().filter(|&&variable| function.class(variable) == class);
        let after_loop = layout.insts(block).start + LOOP_EXIT;
        let used = live().filter(|&&variable| self.next[variable] < after_loop).count();
        let own_need = self.pressures[headed][class.index()].saturating_sub(live().count() - used);
        (used + count.saturating_sub(own_need)).min(count)
    }
}
