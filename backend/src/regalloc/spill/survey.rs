//! A first look at the pressure, on SSA form. Most functions turn out to need no spill code at all.
//!
//! It also settles how many callee-saved registers the function should have. Each costs a save and a
//! restore on every run, which is more than a store and a reload beside calls that are seldom made.

use crate::mir::collections::VRegSet;
use crate::mir::{Function, Inst, PReg, RegClass, VReg};
use crate::regalloc::demand::{Demand, Survival};
use crate::regalloc::layout::{Layout, is_idle};
use crate::regalloc::liveness::{Liveness, mark_deaths_in};
use crate::regalloc::prepare::is_movable_constant;
use crate::regalloc::registers::Registers;

/// How often calls must need a callee-saved register, for each run of the function, to pay for it.
const SAVING_FREQUENCY: f32 = 0.35;
/// What the size of the spill code beside a call weighs, as a frequency.
const CALL_PRESENCE: f32 = 0.05;

#[derive(Clone, Copy)]
pub(in crate::regalloc) struct Survey {
    /// The function can be coloured as it is.
    pub fits: bool,
    /// How many callee-saved general registers are worth keeping through a call.
    pub kept_by_calls: usize,
}

struct Surveyor<'a> {
    registers: &'a Registers,
    /// With no more values and operands than this, an instruction without clobbers needs no closer look.
    comfortable: usize,
    fits: bool,
    /// The most general registers that any instruction but a call needs.
    peak: usize,
    /// For each number of general values, the weight of the calls that so many live through.
    crossings: [f32; PReg::LIMIT],
    constants: VRegSet,
}

/// Also sets `dies` on every operand.
pub(in crate::regalloc) fn survey(
    function: &mut Function,
    layout: &Layout,
    liveness: &Liveness,
    registers: &Registers,
) -> Survey {
    let scratch = (registers.set(RegClass::General) - registers.callee_saved).len();
    let others = RegClass::ALL.into_iter().map(|class| registers.count(class)).filter(|&count| count > 0);
    let mut surveyor = Surveyor {
        registers,
        comfortable: others.fold(scratch, usize::min),
        fits: true,
        peak: 0,
        crossings: [0.0; PReg::LIMIT],
        constants: VRegSet::new(function.vregs.len()),
    };
    let mut live = VRegSet::new(function.vregs.len());
    for &block in &layout.order {
        if is_idle(&function.blocks[block]) {
            continue;
        }
        liveness.live_out(function, layout, block, &mut live);
        let mut insts = std::mem::take(&mut function.blocks[block].insts);
        for inst in insts.iter_mut().rev() {
            mark_deaths_in(inst, &mut live);
            if is_movable_constant(inst) {
                surveyor.constants.insert(inst.operands[0].vreg);
            }
            surveyor.weigh(function, inst, live.members(), function.blocks[block].frequency);
        }
        function.blocks[block].insts = insts;
        // Spilling drops a φ that nothing reads, which colouring would keep a register for.
        surveyor.fits &= function.blocks[block].phis.iter().all(|phi| live.contains(phi.result));
    }
    surveyor.conclude(scratch)
}

impl Surveyor<'_> {
    /// `live` are the values that are live before `inst`.
    fn weigh(&mut self, function: &Function, inst: &Inst, live: &[VReg], frequency: f32) {
        if inst.clobbers.is_empty() && live.len() + inst.operands.len() <= self.comfortable {
            return;
        }
        if live.len() > PReg::LIMIT {
            (self.fits, self.peak) = (false, PReg::LIMIT);
            return;
        }
        let demand = Demand::of(inst, None, &function.vregs, self.registers);
        let [mut reading, mut written] =
            [demand.reading, demand.written].map(|counts| counts.map(usize::from));
        let mut crossing = 0;
        for &value in live {
            let survival = match inst.uses().find(|used| used.vreg == value && used.is_open()) {
                None => Survival::Duplicated,
                Some(used) if used.dies => continue,
                Some(_) => Survival::of(inst, value),
            };
            let class = function.class(value);
            reading[class.index()] += usize::from(survival == Survival::Duplicated);
            written[class.index()] += usize::from(survival != Survival::Free);
            if inst.is_call() && self.constants.contains(value) {
                self.fits = false;
            } else {
                crossing += usize::from(class == RegClass::General);
            }
        }
        let need = |class: RegClass| reading[class.index()].max(written[class.index()]);
        self.fits &= RegClass::ALL.into_iter().all(|class| need(class) <= self.registers.count(class));
        if inst.is_call() {
            let crossing = crossing.saturating_sub(self.registers.spared_by(inst));
            self.crossings[crossing.min(PReg::LIMIT - 1)] += frequency + CALL_PRESENCE;
        } else {
            self.peak = self.peak.max(need(RegClass::General));
        }
    }

    /// `scratch` is the number of general registers that need no saving.
    fn conclude(&self, scratch: usize) -> Survey {
        let most = self.crossings.iter().rposition(|&weight| weight > 0.0).unwrap_or(0);
        let mut weight = 0.0;
        let paying = (1..=most).rev().find(|&count| {
            weight += self.crossings[count];
            weight >= SAVING_FREQUENCY
        });
        let kept_by_calls = paying.unwrap_or(0).max(self.peak.saturating_sub(scratch));
        Survey { fits: self.fits && most <= kept_by_calls, kept_by_calls }
    }
}
