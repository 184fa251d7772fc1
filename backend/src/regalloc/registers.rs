//! The registers that one function may be given.

use super::Error;
use super::demand::{Demand, Pins};
use super::subsets::match_subsets;
use crate::mir::{Constraint, EdgeCosts, Function, Machine, PReg, RegClass, RegSet, SpillCosts, Subset};

pub(super) struct Registers {
    /// For each class, the cheapest first.
    order: [Vec<PReg>; RegClass::COUNT],
    sets: [RegSet; RegClass::COUNT],
    pub all: RegSet,
    pub callee_saved: RegSet,
    pub costs: SpillCosts,
    pub edge_costs: EdgeCosts,
    pub reuse_is_costly: bool,
    pub swaps_cheaply: bool,
    /// Some instruction of the function needs an aligned pair.
    pub has_pairs: bool,
    /// Some operand is confined to a subset.
    pub has_subsets: bool,
    subsets: &'static [RegSet],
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
        let enough = counts.find_map(|count| Registers::new(machine, function, count).fitted_to(function));
        enough.ok_or(Error::Impossible)
    }

    /// Half of a limited set is callee-saved, as in Colombet's experiments.
    fn new(machine: &dyn Machine, function: &Function, general_count: usize) -> Registers {
        let callee_saved = function.preserved.unwrap_or_else(|| machine.callee_saved());
        let mut order = RegClass::ALL.map(|class| {
            let offered = machine.allocation_order(class).iter().copied();
            offered.filter(|&register| !function.reserved.contains(register)).collect::<Vec<_>>()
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
            edge_costs: machine.edge_costs(),
            reuse_is_costly: machine.reuse_is_costly(),
            swaps_cheaply: machine.swaps_cheaply(),
            has_pairs: false,
            has_subsets: false,
            subsets: machine.subsets(),
        }
    }

    /// `None` if some instruction cannot run on these registers.
    fn fitted_to(mut self, function: &Function) -> Option<Registers> {
        let insts = function.blocks.values().flat_map(|block| &block.insts);
        for inst in insts {
            let (mut pairs, mut is_confined) = (0, false);
            for operand in &inst.operands {
                pairs += usize::from(operand.constraint == Constraint::PairHigh);
                is_confined |= matches!(operand.constraint, Constraint::Within(_));
            }
            if pairs > 0 {
                self.has_pairs = true;
                self.pairs(self.all - Pins::of(inst).all()).nth(pairs - 1)?;
            }
            if is_confined {
                self.has_subsets = true;
                match_subsets(inst, &self, |_, allowed| [allowed; 2])?;
            }
            if inst.operands.len() > 3 || !inst.clobbers.is_empty() {
                let demand = Demand::of(inst, None, &function.vregs, &self);
                RegClass::ALL.iter().all(|&class| demand.peak(class) <= self.count(class)).then_some(())?;
            }
        }
        Some(self)
    }

    pub(super) fn order(&self, class: RegClass) -> &[PReg] {
        &self.order[class.index()]
    }

    pub(super) fn set(&self, class: RegClass) -> RegSet {
        self.sets[class.index()]
    }

    /// How many general registers outlive a call although they need no saving.
    pub(super) fn spared_by(&self, call: &crate::mir::Inst) -> usize {
        (self.set(RegClass::General) - self.callee_saved - call.clobbers).len()
    }

    /// The members of a subset that the function may be given.
    pub(super) fn subset(&self, subset: Subset) -> RegSet {
        self.subsets[usize::from(subset.0)] & self.all
    }

    pub(super) fn count(&self, class: RegClass) -> usize {
        self.order[class.index()].len()
    }

    /// How many registers are there for a value that takes `width` of them, aligned.
    pub(super) fn capacity(&self, class: RegClass, width: usize) -> usize {
        if width == 1 { self.count(class) } else { width * self.pairs(self.all).count() }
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
