//! The registers that one function may be given.

use super::Error;
use super::demand::Demand;
use crate::mir::{Function, Machine, PReg, RegClass, RegSet, SpillCosts};

pub(super) struct Registers {
    /// For each class, the cheapest first.
    order: [Vec<PReg>; RegClass::COUNT],
    sets: [RegSet; RegClass::COUNT],
    pub all: RegSet,
    pub callee_saved: RegSet,
    pub costs: SpillCosts,
    pub reuse_is_costly: bool,
}

impl Registers {
    /// Under a `limit`, a function gets more general registers only if one of its instructions cannot run
    /// on so few.
    pub(super) fn for_function(
        function: &Function,
        machine: &dyn Machine,
        limit: Option<usize>,
    ) -> Result<Registers, Error> {
        let most = machine.allocation_order(RegClass::General).len();
        let mut counts = limit.map_or(most, |limit| limit.min(most))..=most;
        counts
            .find_map(|count| {
                let registers = Registers::new(machine, function.reserved, count);
                registers.suffice_for(function).then_some(registers)
            })
            .ok_or(Error::Impossible)
    }

    /// Half of a limited set is callee-saved, as in Colombet's experiments.
    fn new(machine: &dyn Machine, reserved: RegSet, general_count: usize) -> Registers {
        let callee_saved = machine.callee_saved();
        let mut order = RegClass::ALL.map(|class| {
            let offered = machine.allocation_order(class).iter().copied();
            offered.filter(|&register| !reserved.contains(register)).collect::<Vec<_>>()
        });
        let general = &mut order[RegClass::General.index()];
        while general.len() > general_count {
            let saved = general.iter().filter(|&&register| callee_saved.contains(register)).count();
            let drop_saved = saved > general_count / 2;
            let last = general.iter().rposition(|&register| callee_saved.contains(register) == drop_saved);
            general.remove(last.expect("the larger half has a register"));
        }
        let sets = order.each_ref().map(|registers| registers.iter().copied().collect());
        Registers {
            order,
            sets,
            all: sets.into_iter().fold(RegSet::EMPTY, RegSet::union),
            callee_saved,
            costs: machine.spill_costs(),
            reuse_is_costly: machine.reuse_is_costly(),
        }
    }

    fn suffice_for(&self, function: &Function) -> bool {
        let insts = function.blocks.values().flat_map(|block| &block.insts);
        insts.filter(|inst| inst.operands.len() > 3 || !inst.clobbers.is_empty()).all(|inst| {
            let demand = Demand::of(inst, None, &function.vregs, self);
            RegClass::ALL.iter().all(|&class| demand.peak(class) <= self.count(class))
        })
    }

    pub(super) fn order(&self, class: RegClass) -> &[PReg] {
        &self.order[class.index()]
    }

    pub(super) fn set(&self, class: RegClass) -> RegSet {
        self.sets[class.index()]
    }

    pub(super) fn count(&self, class: RegClass) -> usize {
        self.order[class.index()].len()
    }

    /// The aligned pairs of general registers within `free`, the cheapest first.
    pub(super) fn pairs(&self, free: RegSet) -> impl Iterator<Item = [PReg; 2]> {
        let lows = self.order(RegClass::General).iter().filter(|low| low.0 % 2 == 0);
        lows.map(|&low| [low, PReg(low.0 + 1)])
            .filter(move |pair| pair.iter().all(|&half| free.contains(half)))
    }

    /// The cheapest of `candidates`, which are all of `class`.
    pub(super) fn cheapest(&self, class: RegClass, candidates: RegSet) -> Option<PReg> {
        self.order(class).iter().copied().find(|&register| candidates.contains(register))
    }
}
