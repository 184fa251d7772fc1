//! What allocation asks of liveness: the values at the ends of blocks, and where each dies.

use super::layout::{Layout, is_idle};
use crate::mir::collections::{Table, VRegSet};
use crate::mir::{Block, Function, Inst, VReg, liveness};

pub(super) struct Liveness {
    /// For each block, in increasing order.
    pub live_in: Table<VReg>,
}

impl Liveness {
    pub(super) fn compute(function: &Function, layout: &Layout) -> Liveness {
        let live_in = liveness::live_in(function, &layout.preds);
        if let Some(vreg) = live_in[Block::ENTRY].first() {
            panic!("{vreg} is used where it may not be defined");
        }
        Liveness { live_in }
    }

    /// It takes every value that is not `wanted` to be dead.
    pub(super) fn among(function: &Function, layout: &Layout, wanted: impl Fn(VReg) -> bool) -> Liveness {
        Liveness { live_in: liveness::live_in_among(function, &layout.preds, wanted) }
    }

    pub(super) fn is_live_in(&self, block: Block, vreg: VReg) -> bool {
        self.live_in[block].binary_search(&vreg).is_ok()
    }

    /// Makes `live` the set of values that are live at the end of `block`.
    pub(super) fn live_out(&self, function: &Function, layout: &Layout, block: Block, live: &mut VRegSet) {
        live.clear();
        self.for_each_live_out(function, layout, block, |vreg| _ = live.insert(vreg));
    }

    /// Visits each value that is live at the end of `block`, at least once.
    pub(super) fn for_each_live_out(
        &self,
        function: &Function,
        layout: &Layout,
        block: Block,
        mut visit: impl FnMut(VReg),
    ) {
        for &succ in &function.blocks[block].succs {
            self.live_in[succ].iter().for_each(|&vreg| visit(vreg));
        }
        phi_arguments(function, layout, block).for_each(visit);
    }

    /// Sets `dies` on every operand, and ties each commutative instruction to a use that dies if it can.
    pub(super) fn mark_deaths(&self, function: &mut Function, layout: &Layout) {
        let mut live = VRegSet::new(function.vregs.len());
        for &block in &layout.order {
            if is_idle(&function.blocks[block]) {
                continue;
            }
            self.live_out(function, layout, block, &mut live);
            for inst in function.blocks[block].insts.iter_mut().rev() {
                mark_deaths_in(inst, &mut live);
            }
        }
    }
}

/// Takes `live` from after `inst` to before it.
pub(super) fn mark_deaths_in(inst: &mut Inst, live: &mut VRegSet) {
    let operands = &mut inst.operands[..];
    for def in operands.iter_mut().filter(|operand| operand.is_open_def()) {
        def.dies = !live.remove(def.vreg);
    }
    for used in operands.iter_mut().filter(|operand| operand.is_open_use()) {
        used.dies = !live.contains(used.vreg);
    }
    for used in operands.iter().filter(|operand| operand.is_open_use() && operand.dies) {
        live.insert(used.vreg);
    }
    if let Some(first) = inst.commutable()
        && !inst.operands[first].dies
        && inst.operands[first + 1].dies
    {
        inst.commute(first);
    }
}

/// What `block` passes to the φs of its successor.
pub(super) fn phi_arguments(
    function: &Function,
    layout: &Layout,
    block: Block,
) -> impl Iterator<Item = VReg> {
    let phis = layout.merge_after(block).map_or(&[][..], |merge| &function.blocks[merge].phis);
    let index = layout.pred_index(block);
    phis.iter().map(move |phi| phi.args[index])
}
