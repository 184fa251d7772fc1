//! Which registers hold a value that is still to be read, before allocation and after it.
//!
//! Each register is followed on its own, backwards from the blocks that read it to those that write it.
//! That needs no SSA form, and takes time in proportion to the answer.

use cranelift_entity::{EntityRef, SecondaryMap, entity_impl};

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

pub(super) struct Liveness {
    /// Without the results of the block's own φs.
    live_in: SecondaryMap<Block, Vec<Name>>,
}

impl Liveness {
    pub(super) fn compute(func: &Function) -> Liveness {
        let (mut reads, mut writes) = accesses(func);
        reads.sort_unstable();
        writes.sort_unstable();
        let mut live_in = SecondaryMap::<Block, Vec<Name>>::new();
        let mut writer_of = SecondaryMap::<Block, Option<Name>>::new();
        let mut pending = Vec::new();
        for group in reads.chunk_by(|a, b| a.0 == b.0) {
            let name = group[0].0;
            let own_writes = writes[writes.partition_point(|write| write.0 < name)..].iter();
            own_writes.take_while(|write| write.0 == name).for_each(|write| writer_of[write.1] = Some(name));
            pending.extend(group.iter().map(|read| read.1));
            while let Some(block) = pending.pop() {
                if live_in[block].last() != Some(&name) {
                    live_in[block].push(name);
                    pending.extend(
                        func.blocks[block].preds.iter().filter(|&&pred| writer_of[pred] != Some(name)),
                    );
                }
            }
        }
        Liveness { live_in }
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

type Accesses = Vec<(Name, Block)>;

/// The registers that each block reads before it writes them, and those that it writes.
fn accesses(func: &Function) -> (Accesses, Accesses) {
    let (mut reads, mut writes) = (Vec::new(), Vec::new());
    let mut written_in = SecondaryMap::<Name, Option<Block>>::new();
    for (block, data) in &func.blocks {
        let mut touch = |name: Name, is_write: bool| match (written_in[name] == Some(block), is_write) {
            (true, _) => {}
            (false, false) => reads.push((name, block)),
            (false, true) => {
                written_in[name] = Some(block);
                writes.push((name, block));
            }
        };
        data.phis.iter().for_each(|phi| touch(phi.result.into(), true));
        for inst in &data.insts {
            Name::read_by(inst).for_each(|name| touch(name, false));
            Name::written_by(inst).for_each(|name| touch(name, true));
        }
        data.succs
            .iter()
            .flat_map(|&succ| phi_operands(func, block, succ))
            .for_each(|name| touch(name, false));
    }
    (reads, writes)
}
