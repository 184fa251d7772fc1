//! Removal of the operations that selection emitted and then found no use for.
//!
//! A register is needed if an operation with effects reads it, or the definition of a needed one does.

use cranelift_entity::SecondaryMap;

use crate::mir::{Block, Function, InstFlags, VReg};

#[derive(Clone, Copy, Default)]
enum Definition {
    /// One that stays in any case.
    #[default]
    Kept,
    Phi(Block, usize),
    Pure(Block, usize),
}

pub(super) fn remove(func: &mut Function) {
    let mut definitions = SecondaryMap::<VReg, Definition>::new();
    let mut pending: Vec<VReg> = Vec::new();
    for (block, data) in &func.blocks {
        for (index, phi) in data.phis.iter().enumerate() {
            definitions[phi.result] = Definition::Phi(block, index);
        }
        for (index, inst) in data.insts.iter().enumerate() {
            if inst.flags.contains(InstFlags::PURE) {
                inst.defs().for_each(|def| definitions[def.vreg] = Definition::Pure(block, index));
            } else {
                pending.extend(inst.uses().map(|operand| operand.vreg));
            }
        }
    }
    let mut needed = SecondaryMap::<VReg, bool>::new();
    while let Some(register) = pending.pop() {
        if std::mem::replace(&mut needed[register], true) {
            continue;
        }
        match definitions[register] {
            Definition::Kept => {}
            Definition::Phi(block, index) => pending.extend(&func.blocks[block].phis[index].args),
            Definition::Pure(block, index) => {
                pending.extend(func.blocks[block].insts[index].uses().map(|operand| operand.vreg));
            }
        }
    }
    for data in func.blocks.values_mut() {
        data.phis.retain(|phi| needed[phi.result]);
        data.insts
            .retain(|inst| !inst.flags.contains(InstFlags::PURE) || inst.defs().any(|def| needed[def.vreg]));
    }
}
