//! Removes the loads that repeat an earlier one of their trace.
//!
//! If-conversion leaves many: the optimiser cannot merge loads under different guards, and here each runs
//! whatever its guard was. They matter because memory takes one access a cycle.

use cranelift_entity::SecondaryMap;

use super::{Behaviour, Model};
use crate::mir::{Block, Function, Inst, InstFlags, VReg};

/// How many accesses back a load is sought.
const WINDOW: usize = 32;

/// The function is in SSA form, and each trace comes after those that dominate it.
pub(super) fn remove_loads(func: &mut Function, traces: &[Vec<Block>], model: &impl Model) {
    let mut earlier = SecondaryMap::<VReg, Option<VReg>>::new();
    for blocks in traces {
        let mut known: Vec<Inst> = Vec::new();
        for &block in blocks {
            let last = func.blocks[block].insts.len();
            let mut position = 0;
            func.blocks[block].insts.retain_mut(|inst| {
                position += 1;
                for used in inst.operands.iter_mut().filter(|operand| operand.is_use()) {
                    used.vreg = earlier[used.vreg].unwrap_or(used.vreg);
                }
                match model.behaviour(inst) {
                    Behaviour::Barrier if position < last => known.clear(),
                    Behaviour::Writes => known.push(inst.clone()),
                    Behaviour::Reads if !inst.flags.contains(InstFlags::GUARDED) => {
                        let is_harmless = |other: &&Inst| {
                            model.behaviour(other) != Behaviour::Writes || !model.may_conflict(other, inst)
                        };
                        let mut recent = known.iter().rev().take(WINDOW).take_while(is_harmless);
                        if let Some(same) = recent.find(|other| {
                            model.behaviour(other) == Behaviour::Reads && reads_the_same(other, inst)
                        }) {
                            inst.defs()
                                .zip(same.defs())
                                .for_each(|(def, other)| earlier[def.vreg] = Some(other.vreg));
                            return false;
                        }
                        known.push(inst.clone());
                    }
                    _ => {}
                }
                true
            });
        }
    }
    for phi in func.blocks.values_mut().flat_map(|data| &mut data.phis) {
        phi.args.iter_mut().for_each(|arg| *arg = earlier[*arg].unwrap_or(*arg));
    }
}

fn reads_the_same(first: &Inst, second: &Inst) -> bool {
    let key = |inst: &Inst| (inst.opcode, inst.payload.anchor, inst.payload.immediate);
    key(first) == key(second)
        && first
            .operands
            .iter()
            .filter(|operand| !operand.is_def())
            .eq(second.operands.iter().filter(|operand| !operand.is_def()))
}
