//! Which values interfere: those of which one is live where the other is defined.
//!
//! One backward walk serves every graph and every coalescer. Most of them ask about few values, and the
//! others then cost next to nothing.

use super::intervals::outlasts_defs;
use super::layout::Layout;
use super::liveness::Liveness;
use crate::mir::collections::VRegSet;
use crate::mir::{Function, Inst, Role, VReg};

/// Calls `edge` for each interfering pair of values of one class that are both `wanted`. By Chaitin's rule,
/// a copy does not make its two ends interfere.
pub(super) fn for_each_interference(
    function: &Function,
    layout: &Layout,
    liveness: &Liveness,
    wanted: impl Fn(VReg) -> bool,
    edge: impl FnMut(VReg, VReg),
) {
    let mut walk = Walk { function, live: VRegSet::new(function.vregs.len()), wanted, edge };
    for (block, data) in &function.blocks {
        let defs = data.insts.iter().flat_map(|inst| &inst.operands).filter(|operand| operand.is_open_def());
        if !data.phis.iter().map(|phi| phi.result).chain(defs.map(|def| def.vreg)).any(&walk.wanted) {
            continue;
        }
        walk.live.clear();
        liveness.for_each_live_out(function, layout, block, |vreg| walk.enliven(vreg));
        data.insts.iter().rev().for_each(|inst| walk.step_over(inst));
        data.phis.iter().for_each(|phi| walk.enliven(phi.result));
        data.phis.iter().for_each(|phi| walk.define(phi.result, None));
    }
}

struct Walk<'a, Wanted, Edge> {
    function: &'a Function,
    /// Only the wanted values.
    live: VRegSet,
    wanted: Wanted,
    edge: Edge,
}

impl<Wanted: Fn(VReg) -> bool, Edge: FnMut(VReg, VReg)> Walk<'_, Wanted, Edge> {
    fn enliven(&mut self, vreg: VReg) {
        if (self.wanted)(vreg) {
            self.live.insert(vreg);
        }
    }

    fn define(&mut self, vreg: VReg, source: Option<VReg>) {
        if self.live.remove(vreg) {
            let class = self.function.class(vreg);
            for &other in self.live.members() {
                if self.function.class(other) == class && Some(other) != source {
                    (self.edge)(vreg, other);
                }
            }
        }
    }

    fn step_over(&mut self, inst: &Inst) {
        let operands = &inst.operands[..];
        let defs = || operands.iter().filter(|operand| operand.is_open_def());
        let uses = || operands.iter().enumerate().filter(|(_, operand)| operand.is_open_use());
        if defs().any(|def| (self.wanted)(def.vreg)) {
            let has_early_def = operands.iter().any(|operand| operand.role == Role::EarlyDef);
            for (index, used) in uses() {
                if outlasts_defs(inst, index) || (has_early_def && !inst.is_tied_use(index)) {
                    self.enliven(used.vreg);
                }
            }
            let source = inst.is_plain_copy().then(|| operands[1].vreg);
            defs().for_each(|def| self.enliven(def.vreg));
            defs().for_each(|def| self.define(def.vreg, source));
        }
        uses().for_each(|(_, used)| self.enliven(used.vreg));
    }
}
