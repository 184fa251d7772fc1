//! Shares out the registers by Belady's rule, over the whole graph: where they run short, evict the
//! variable that is needed last. After Braun and Hack, "Register Spilling and Live-Range Splitting for
//! SSA-Form Programs" (2009), with any [`Foresight`] in place of their next-use distance.
//!
//! Blocks are visited in reverse post-order. One with a single predecessor goes on from where that ended.
//! A loop header takes the hottest variables, wherever they are, so a loop starts with what it uses.
//! Another merge prefers those that its frequent predecessors hold.
//!
//! The result is no code yet, only an *allotment*: the spans in which each variable may hold a register.

use std::ops::Range;

use super::problem::{Problem, Room, distinct_uses};
use crate::mir::collections::Dense;
use crate::mir::{Block, Constraint, Function, Inst, RegClass, VReg, VRegs};
use crate::regalloc::demand::{Demand, Survival};
use crate::regalloc::layout::{Point, Span, is_merge, read_point, write_point};

/// What tells which variable is needed last, and what a merge starts with.
pub(super) trait Foresight {
    /// Looks through `block`, and stands at its start.
    fn scan(&mut self, function: &Function, block: Block);

    /// Moves past the next instruction of the block that was scanned last.
    fn advance(&mut self, inst: &Inst);

    /// Greater for a variable that is dearer to evict before instruction `now`, which runs at `frequency`.
    fn urgency(&self, variable: VReg, now: u32, frequency: f32) -> f32;

    /// Whether a merge chooses its variables whatever its predecessors hold.
    fn starts_afresh(&self, block: Block) -> bool;

    /// What it counts for that a predecessor of this frequency holds a variable. It is positive.
    fn edge_weight(frequency: f32) -> f32;

    /// What the sum of those weights adds to the variable's urgency at a merge.
    fn head_start(arrivals: f32, pred_count: usize) -> f32;

    /// How many variables a merge, which was scanned last, may start with in registers.
    fn seats(&self, function: &Function, block: Block, class: RegClass) -> usize;
}

pub(super) struct Allotment {
    /// What the instructions leave, before any span is taken from it.
    pub room: Room,
    pub spans: Vec<(u32, Span)>,
    /// The variables that were somewhere live without a register.
    pub is_evicted: Dense<bool>,
    pub evicts_any: bool,
    /// The numbers of the calls, in order. No constant lives through one: it is cheaper to make it again
    /// than to keep a callee-saved register for it.
    pub calls: Vec<u32>,
}

/// A variable in a register, and the point since which it takes room.
#[derive(Clone, Copy)]
struct Resident {
    variable: VReg,
    since: Point,
}

struct Walk<'a, F> {
    problem: &'a Problem<'a>,
    foresight: F,
    allotment: Allotment,
    residents: [Vec<Resident>; RegClass::COUNT],
    /// The residents at the end of each visited block.
    at_exit: Dense<Range<usize>>,
    exit_lists: Vec<VReg>,
    /// While a block's first residents are chosen: how often control arrives with the variable held.
    arrivals: Dense<f32>,
    frequency: f32,
    ranking: Vec<(f32, Resident)>,
}

/// The only change to `function` is that commutative instructions turn a spilled use to where it folds.
pub(super) fn allot(function: &mut Function, problem: &Problem, foresight: impl Foresight) -> Allotment {
    let count = function.vregs.len();
    let mut walk = Walk {
        problem,
        foresight,
        allotment: Allotment {
            room: Room::new(problem),
            spans: Vec::new(),
            is_evicted: Dense::new(count, false),
            evicts_any: false,
            calls: Vec::new(),
        },
        residents: Default::default(),
        at_exit: Dense::new(function.blocks.len(), 0..0),
        exit_lists: Vec::new(),
        arrivals: Dense::new(count, 0.0),
        frequency: 1.0,
        ranking: Vec::new(),
    };
    for &block in &problem.layout.order {
        walk.frequency = function.blocks[block].frequency.max(f32::MIN_POSITIVE);
        walk.foresight.scan(function, block);
        walk.enter(function, block);
        for (number, inst) in problem.layout.insts(block).zip(&mut function.blocks[block].insts) {
            walk.step(number, inst, &function.vregs);
        }
        walk.leave(block, problem.exit_point(block));
    }
    walk.allotment
}

impl Allotment {
    fn grant(&mut self, resident: Resident, until: Point) {
        if resident.since < until {
            self.spans.push((resident.variable.as_u32(), Span { from: resident.since, to: until }));
        }
    }

    fn note_eviction(&mut self, variable: VReg) {
        self.is_evicted[variable] = true;
        self.evicts_any = true;
    }
}

impl<F: Foresight> Walk<'_, F> {
    fn enter(&mut self, function: &Function, block: Block) {
        let Problem { layout, liveness, .. } = self.problem;
        let data = &function.blocks[block];
        let start = layout.insts(block).start;
        liveness.live_in[block].iter().for_each(|&variable| self.arrivals[variable] = 0.0);
        for &pred in &data.preds {
            let weight = F::edge_weight(function.blocks[pred].frequency);
            self.exit_lists[self.at_exit[pred].clone()]
                .iter()
                .for_each(|&variable| self.arrivals[variable] += weight);
        }
        let starts_afresh = is_merge(data) && self.foresight.starts_afresh(block);
        for &variable in
            liveness.live_in[block].iter().filter(|&&variable| starts_afresh || self.arrivals[variable] > 0.0)
        {
            self.residents[function.class(variable).index()]
                .push(Resident { variable, since: read_point(start) });
        }
        for class in RegClass::ALL.into_iter().filter(|_| is_merge(data)) {
            let seats = self.foresight.seats(function, block, class);
            if self.residents[class.index()].len() > seats {
                self.keep_most_urgent(class, seats, |walk, Resident { variable, .. }| {
                    let held = if starts_afresh {
                        0.0
                    } else {
                        F::head_start(walk.arrivals[variable], data.preds.len())
                    };
                    walk.foresight.urgency(variable, start, walk.frequency) + held
                });
            }
        }
    }

    fn leave(&mut self, block: Block, exit: Point) {
        let start = self.exit_lists.len();
        for resident in self.residents.iter_mut().flat_map(|residents| residents.drain(..)) {
            self.allotment.grant(resident, exit);
            self.exit_lists.push(resident.variable);
        }
        self.at_exit[block] = start..self.exit_lists.len();
    }

    fn take(&mut self, class: RegClass, variable: VReg) -> Option<Resident> {
        let residents = &mut self.residents[class.index()];
        let index = residents.iter().position(|resident| resident.variable == variable)?;
        Some(residents.swap_remove(index))
    }

    /// `spilled + held` becomes `held + spilled`, which needs no reload, unless that costs a copy.
    fn commute_to_fold(&self, inst: &mut Inst, vregs: &VRegs) {
        let Some(first) = inst.commutable() else { return };
        let (left, right) = (inst.operands[first], inst.operands[first + 1]);
        let is_held =
            |vreg| self.residents[vregs[vreg].class.index()].iter().any(|resident| resident.variable == vreg);
        if right.constraint == Constraint::MayBeMemory
            && (right.dies || !left.dies)
            && !self.problem.variables[left.vreg].is_constant
            && !is_held(left.vreg)
            && is_held(right.vreg)
        {
            inst.commute(first);
        }
    }

    fn step(&mut self, number: u32, inst: &mut Inst, vregs: &VRegs) {
        self.foresight.advance(inst);
        self.commute_to_fold(inst, vregs);
        let foldable = self.problem.foldable(inst);
        self.allotment.room.reserve(number, &Demand::of(inst, foldable, vregs, self.problem.registers));
        // A foldable use that is in a register gives it up only if all else fails.
        let mut held_operand = None;
        for (index, variable) in distinct_uses(inst) {
            let class = vregs[variable].class;
            let resident = self.take(class, variable);
            let since = match resident {
                Some(resident) if foldable == Some(index) => {
                    held_operand = Some((class, resident));
                    write_point(number)
                }
                None if foldable == Some(index) => read_point(number),
                _ => {
                    resident.inspect(|&resident| self.allotment.grant(resident, read_point(number)));
                    Survival::of(inst, variable).first_point(number)
                }
            };
            if !inst.operands[index].dies {
                self.residents[class.index()].push(Resident { variable, since });
            }
        }
        if let Some((class, resident)) = held_operand
            && self.allotment.room.at(class, read_point(number)) == 0
        {
            self.allotment.note_eviction(resident.variable);
            self.take(class, resident.variable);
            held_operand = None;
        }
        if inst.is_call() {
            self.clear_for_call(inst, number);
        }
        for class in RegClass::ALL {
            let held = held_operand.filter(|&(of, _)| of == class);
            self.limit(class, write_point(number), 0);
            self.limit(class, read_point(number), usize::from(held.is_some()));
            held.inspect(|&(_, resident)| self.allotment.grant(resident, write_point(number)));
        }
        for def in inst.operands.iter().filter(|operand| operand.is_open_def() && !operand.dies) {
            self.residents[vregs[def.vreg].class.index()]
                .push(Resident { variable: def.vreg, since: read_point(number + 1) });
        }
    }

    fn clear_for_call(&mut self, call: &Inst, number: u32) {
        self.allotment.calls.push(number);
        let kept = self.problem.kept_by_calls + self.problem.registers.spared_by(call);
        self.allotment.room.limit(RegClass::General, write_point(number), kept);
        for residents in &mut self.residents {
            let constants =
                residents.extract_if(.., |held| self.problem.variables[held.variable].is_constant);
            constants.for_each(|constant| self.allotment.note_eviction(constant.variable));
        }
    }

    /// Evicts until the residents fit `point`. An evicted one forfeits its span since its last use, which
    /// would lead to nothing.
    fn limit(&mut self, class: RegClass, point: Point, set_aside: usize) {
        let room = self.allotment.room.at(class, point) - set_aside;
        let residents = &self.residents[class.index()];
        if residents.len() <= room {
            return;
        }
        let present = residents.iter().filter(|resident| resident.since <= point).count();
        if present <= room {
            return;
        }
        let kept = residents.len() - (present - room);
        self.keep_most_urgent(class, kept, |walk, resident| match resident.since <= point {
            true if room > 0 => walk.foresight.urgency(resident.variable, point / 2, walk.frequency),
            true => 0.0,
            false => f32::INFINITY,
        });
    }

    /// Evicts all but `count` of the residents, who are more than that.
    fn keep_most_urgent(&mut self, class: RegClass, count: usize, urgency: impl Fn(&Self, Resident) -> f32) {
        let mut ranking = std::mem::take(&mut self.ranking);
        ranking.extend(
            self.residents[class.index()].iter().map(|&resident| (urgency(self, resident), resident)),
        );
        ranking.select_nth_unstable_by(count, |left, right| right.0.total_cmp(&left.0));
        ranking.drain(count..).for_each(|(_, evicted)| self.allotment.note_eviction(evicted.variable));
        self.residents[class.index()].clear();
        self.residents[class.index()].extend(ranking.drain(..).map(|(_, resident)| resident));
        self.ranking = ranking;
    }
}
