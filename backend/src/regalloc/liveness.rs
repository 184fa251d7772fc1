//! Liveness, one value at a time: from each use, walk up the graph until a definition stops the way.
//!
//! There is no fixed point to iterate to, irreducible loops need no care, and the work is the size of the
//! answer. It serves SSA values and variables with many definitions alike. The argument of a φ is used at
//! the end of its predecessor, and the result is not live into its own block.

use cranelift_entity::packed_option::ReservedValue;

use super::collections::{Dense, Table, VRegSet};
use super::layout::{Layout, is_idle};
use crate::mir::{Block, Function, Inst, VReg};

pub(super) struct Liveness {
    /// For each block, in increasing order.
    pub live_in: Table<VReg>,
}

impl Liveness {
    pub(super) fn compute(function: &Function, layout: &Layout) -> Liveness {
        let Mentions { exposed, defined } = Mentions::collect(function, layout);
        let mut pairs = Vec::with_capacity(exposed.items().len() * 4);
        // The last value whose walk has no need to enter the block: it is defined there, or known to be live.
        let mut closed = Dense::new(function.blocks.len(), VReg::reserved_value());
        let mut work = Vec::new();
        for vreg in function.vregs.keys().filter(|&vreg| !exposed[vreg].is_empty()) {
            defined[vreg].iter().chain(&exposed[vreg]).for_each(|&block| closed[block] = vreg);
            work.extend_from_slice(&exposed[vreg]);
            while let Some(block) = work.pop() {
                assert!(block != Block::ENTRY, "{vreg} is used where it may not be defined");
                pairs.push((block.as_u32(), vreg));
                for &pred in &layout.preds[block] {
                    if std::mem::replace(&mut closed[pred], vreg) != vreg {
                        work.push(pred);
                    }
                }
            }
        }
        Liveness { live_in: Table::group(function.blocks.len(), &pairs) }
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

/// For each value, the blocks that use it before defining it, and those that define it.
struct Mentions {
    exposed: Table<Block>,
    defined: Table<Block>,
}

impl Mentions {
    fn collect(function: &Function, layout: &Layout) -> Mentions {
        let count = function.vregs.len();
        let (mut exposed, mut defined) = (Vec::new(), Vec::with_capacity(count));
        let mut last_mention = Dense::new(count, None);
        for (block, data) in &function.blocks {
            let mut mention = |vreg: VReg, is_def: bool| {
                let is_first = last_mention[vreg].replace(block) != Some(block);
                if is_def {
                    defined.push((vreg.as_u32(), block));
                } else if is_first {
                    exposed.push((vreg.as_u32(), block));
                }
            };
            data.phis.iter().for_each(|phi| mention(phi.result, true));
            for inst in &data.insts {
                inst.open_uses().for_each(|used| mention(used.vreg, false));
                inst.open_defs().for_each(|def| mention(def.vreg, true));
            }
            phi_arguments(function, layout, block).for_each(|arg| mention(arg, false));
        }
        Mentions { exposed: Table::group(count, &exposed), defined: Table::group(count, &defined) }
    }
}
