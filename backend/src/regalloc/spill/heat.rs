//! How soon a variable is needed again, on a graph whose branches are not equally likely.
//!
//! Braun and Hack take the shortest distance to a next use, however rare the path; Colombet's figure 4.1
//! shows where that leads. *Heat* is the expected value of `DECAY` to the power of that distance. In
//! straight code it orders variables just as Belady's rule does. At a branch it averages by
//! probability, so a use on a cold path counts for little. Leaving a loop cools it further, since a
//! variable that the loop does not use is reloaded once and not on every iteration.

use super::belady::Foresight;
use super::problem::Problem;
use crate::mir::collections::Dense;
use crate::mir::{Block, Function, Inst, RegClass, VReg};

/// The base-2 logarithm of what one instruction multiplies heat by.
const LOG_DECAY: f32 = -0.04;
const LOOP_EXIT_COOLING: f32 = 0.1;
/// A floor that keeps clear of denormal numbers.
const COLDEST: f32 = 1e-20;
/// Sweeps over the loops after the first. Each carries heat over one more back edge.
const EXTRA_SWEEPS: usize = 2;

/// The next use within a block, or the block's end.
#[derive(Clone, Copy, Default)]
pub(super) struct NextUse {
    inst: u32,
    /// The heat there: less than one for a use that can be folded, and for the end of the block.
    heat: f32,
}

impl NextUse {
    /// Greater for a variable that is dearer to evict, if a reload of it costs `cost`.
    pub(super) fn urgency(self, now: u32, cost: f32) -> f32 {
        (self.heat * cost).max(COLDEST).log2() + self.inst.saturating_sub(now) as f32 * LOG_DECAY
    }

    fn heat_at(self, now: u32) -> f32 {
        (self.heat * ((self.inst - now) as f32 * LOG_DECAY).exp2()).max(COLDEST)
    }
}

/// How far ahead uses are looked for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Horizon {
    Block,
    Function,
}

pub(super) struct Heat<'a> {
    horizon: Horizon,
    problem: &'a Problem<'a>,
    /// Parallel to the live-in variables: the heat at the start of the block.
    at_entry: Vec<f32>,
    /// The next use of each variable, as of the block that was scanned last.
    pub next: Dense<NextUse>,
    /// For each operand of that block, from the last: the next use after its instruction.
    after_operand: Vec<NextUse>,
}

impl<'a> Heat<'a> {
    pub(super) fn compute(function: &Function, problem: &'a Problem, horizon: Horizon) -> Heat<'a> {
        let (layout, live_in) = (problem.layout, &problem.liveness.live_in);
        let mut heat = Heat {
            horizon,
            problem,
            at_entry: vec![0.0; live_in.items().len()],
            next: Dense::new(function.vregs.len(), NextUse::default()),
            after_operand: Vec::new(),
        };
        if horizon == Horizon::Block {
            return heat;
        }
        let mut passes_through = vec![false; live_in.items().len()];
        for &block in layout.order.iter().rev() {
            heat.scan(function, block);
            let insts = layout.insts(block);
            for item in live_in.span(block) {
                let next = heat.next[live_in.items()[item]];
                passes_through[item] = next.inst == insts.end;
                heat.at_entry[item] = next.heat_at(insts.start);
            }
        }
        let in_loops = || layout.order.iter().rev().filter(|&&block| problem.loops.depth(block) > 0);
        for &block in (0..EXTRA_SWEEPS).flat_map(|_| in_loops()) {
            heat.start_at_exit(function, block);
            let decay = (layout.insts(block).len() as f32 * LOG_DECAY).exp2();
            for item in live_in.span(block).filter(|&item| passes_through[item]) {
                heat.at_entry[item] = (heat.next[live_in.items()[item]].heat * decay).max(COLDEST);
            }
        }
        heat
    }

    fn start_at_exit(&mut self, function: &Function, block: Block) {
        let Problem { layout, loops, liveness, .. } = self.problem;
        let data = &function.blocks[block];
        let end = layout.insts(block).end;
        for &variable in data.succs.iter().flat_map(|&succ| &liveness.live_in[succ]) {
            self.next[variable] = NextUse { inst: end, heat: 0.0 };
        }
        for (&succ, &probability) in data.succs.iter().zip(&data.probabilities) {
            let leaves_loop = loops.innermost(block).is_some_and(|inner| !loops.contains(inner, succ));
            let share = probability * if leaves_loop { LOOP_EXIT_COOLING } else { 1.0 };
            for item in liveness.live_in.span(succ) {
                self.next[liveness.live_in.items()[item]].heat += share * self.at_entry[item];
            }
        }
    }
}

impl Foresight for Heat<'_> {
    fn scan(&mut self, function: &Function, block: Block) {
        self.start_at_exit(function, block);
        self.after_operand.clear();
        let costs = &self.problem.registers.costs;
        for (number, inst) in self.problem.layout.insts(block).zip(&function.blocks[block].insts).rev() {
            let open = || inst.operands.iter().enumerate().filter(|(_, operand)| operand.is_open());
            self.after_operand.extend(open().rev().map(|(_, operand)| self.next[operand.vreg]));
            let foldable = self.problem.foldable(inst);
            for (index, used) in open().filter(|(_, operand)| operand.is_use()) {
                let mut heat = 1.0;
                if foldable == Some(index) {
                    let later = if used.dies { 0.0 } else { self.next[used.vreg].heat_at(number) };
                    heat = (costs.folded_load / costs.load + later / 2.0).min(1.0);
                }
                self.next[used.vreg] = NextUse { inst: number, heat };
            }
        }
    }

    fn advance(&mut self, inst: &Inst) {
        for operand in inst.operands.iter().filter(|operand| operand.is_open()) {
            self.next[operand.vreg] = self.after_operand.pop().expect("the block was scanned");
        }
    }

    /// A variable that is defined as often as it is evicted pays for a store each time.
    fn urgency(&self, variable: VReg, now: u32, frequency: f32) -> f32 {
        let facts = self.problem.variables[variable];
        let stores = if facts.is_constant { 0.0 } else { (facts.def_frequency / frequency).min(1.0) };
        let cost = self.problem.reload_cost(variable) + stores * self.problem.registers.costs.store;
        self.next[variable].urgency(now, cost)
    }

    fn starts_afresh(&self, block: Block) -> bool {
        self.horizon == Horizon::Block || self.problem.layout.is_header(block)
    }

    fn edge_weight(frequency: f32) -> f32 {
        frequency.max(f32::MIN_POSITIVE)
    }

    fn head_start(arrivals: f32, _: usize) -> f32 {
        arrivals.log2()
    }

    fn seats(&self, _: &Function, _: Block, class: RegClass) -> usize {
        self.problem.registers.count(class)
    }
}
