//! Which registers hold a value that is still to be read, before allocation and after it.

use cranelift_entity::{EntityRef, entity_impl};

use crate::mir::collections::Table;
use crate::mir::liveness::{self, Tracked};
use crate::mir::{Block, Function, Inst, Operand, PReg, Place, VReg};

/// A register: a physical one if the operand has been given one, and else a virtual one.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Name(u32);
entity_impl!(Name, "name");

impl Name {
    pub(super) fn of(operand: &Operand) -> Name {
        match operand.place() {
            Some(Place::Reg(register)) => Name::new(register.index()),
            _ => operand.vreg.into(),
        }
    }

    pub(super) fn as_virtual(self) -> Option<VReg> {
        self.index().checked_sub(PReg::LIMIT).map(VReg::new)
    }

    /// The registers that `inst` reads.
    pub(super) fn read_by(inst: &Inst) -> impl Iterator<Item = Name> {
        inst.uses().filter(|operand| operand.slot().is_none()).map(Name::of)
    }

    /// The registers that `inst` gives a value or destroys.
    pub(super) fn written_by(inst: &Inst) -> impl Iterator<Item = Name> {
        let results = inst.defs().filter(|operand| operand.slot().is_none()).map(Name::of);
        results.chain(inst.clobbers.iter().map(|register| Name::new(register.index())))
    }
}

impl From<VReg> for Name {
    fn from(register: VReg) -> Name {
        Name::new(PReg::LIMIT + register.index())
    }
}

impl Tracked for Name {
    fn count(func: &Function) -> usize {
        PReg::LIMIT + func.vregs.len()
    }

    fn read_by(inst: &Inst) -> impl Iterator<Item = Name> {
        Name::read_by(inst)
    }

    fn written_by(inst: &Inst) -> impl Iterator<Item = Name> {
        Name::written_by(inst)
    }
}

pub(super) struct Liveness {
    /// Without the results of the block's own φs.
    live_in: Table<Name>,
}

impl Liveness {
    pub(super) fn compute(func: &Function) -> Liveness {
        Liveness { live_in: liveness::live_in(func, &func.predecessors()) }
    }

    /// What is live where the block's instructions begin.
    pub(super) fn at_top<'a>(&'a self, func: &'a Function, block: Block) -> impl Iterator<Item = Name> + 'a {
        self.live_in[block].iter().copied().chain(func.blocks[block].phis.iter().map(|phi| phi.result.into()))
    }

    /// What is live on an edge.
    pub(super) fn on_edge<'a>(
        &'a self,
        func: &'a Function,
        from: Block,
        to: Block,
    ) -> impl Iterator<Item = Name> + 'a {
        self.live_in[to].iter().copied().chain(phi_operands(func, from, to))
    }
}

fn phi_operands(func: &Function, from: Block, to: Block) -> impl Iterator<Item = Name> {
    let data = &func.blocks[to];
    let edge = if data.phis.is_empty() { 0 } else { data.pred_index(from) };
    data.phis.iter().map(move |phi| phi.args[edge].into())
}
