//! Register pressure, for people to look at.

use super::layout::{self, Layout};
use super::liveness::Liveness;
use crate::mir::Function;
use crate::mir::collections::VRegSet;

/// How many values are live before each instruction, block by block.
pub(crate) fn pressures(function: &Function) -> Vec<u32> {
    let mut split = function.clone();
    layout::split_critical_edges(&mut split);
    let layout = Layout::new(&split);
    let liveness = Liveness::compute(&split, &layout);
    let mut live = VRegSet::new(split.vregs.len());
    let mut pressures = Vec::new();
    for (block, data) in function.blocks.iter().rev() {
        liveness.live_out(&split, &layout, block, &mut live);
        for inst in data.insts.iter().rev() {
            inst.open_defs().for_each(|def| _ = live.remove(def.vreg));
            inst.open_uses().for_each(|used| _ = live.insert(used.vreg));
            pressures.push(live.members().len() as u32);
        }
    }
    pressures.reverse();
    pressures
}
