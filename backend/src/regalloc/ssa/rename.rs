//! Takes variables back to strict SSA, folding their copies on the way.
//!
//! After spilling few variables are live at once, so the simplest construction is also a fast one
//! (Aycock and Horspool): suppose a φ for every variable that is live into a merge, then drop those whose
//! arguments all turn out to be one value.

use cranelift_entity::EntityRef;

use crate::mir::collections::Dense;
use crate::mir::{Block, Function, Phi, VReg};
use crate::regalloc::layout::{Layout, is_merge};
use crate::regalloc::liveness::Liveness;

/// Names from here up stand for supposed φs: one for each item of the table of live-in variables.
const FIRST_SUPPOSED: usize = 1 << 30;

struct Renamer<'a> {
    liveness: &'a Liveness,
    /// Parallel to the live-in variables: the name that each has at the start of its block. A supposed φ
    /// that has not been dropped has its own name there.
    at_entry: Vec<VReg>,
    /// For a block that jumps to a merge, where its names for the merge's live-in variables start.
    exit_start: Dense<u32>,
    at_exit: Vec<VReg>,
}

fn supposed(item: usize) -> VReg {
    VReg::new(FIRST_SUPPOSED + item)
}

pub(in crate::regalloc) fn rename_into_ssa(function: &mut Function, layout: &Layout) {
    let liveness = Liveness::compute(function, layout);
    let mut renamer = Renamer {
        liveness: &liveness,
        at_entry: (0..liveness.live_in.items().len()).map(supposed).collect(),
        exit_start: Dense::new(function.blocks.len(), 0),
        at_exit: Vec::new(),
    };
    renamer.name_definitions(function, layout);
    let merges: Vec<Block> =
        layout.order.iter().copied().filter(|&block| is_merge(&function.blocks[block])).collect();
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for &merge in &merges {
            changed |= renamer.drop_trivial_phis(function, merge);
        }
    }
    renamer.create_phis(function, &merges);
    for inst in function.blocks.values_mut().flat_map(|data| &mut data.insts) {
        for operand in inst.operands.iter_mut().filter(|operand| operand.vreg.index() >= FIRST_SUPPOSED) {
            if operand.is_open() {
                operand.vreg = renamer.resolve(operand.vreg);
            }
        }
    }
}

impl Renamer<'_> {
    fn name_definitions(&mut self, function: &mut Function, layout: &Layout) {
        let live_in = &self.liveness.live_in;
        let mut current: Dense<VReg> = function.vregs.keys().collect();
        let mut is_named = Dense::new(function.vregs.len(), false);
        for &block in &layout.order {
            for item in live_in.span(block) {
                current[live_in.items()[item]] = self.at_entry[item];
            }
            function.blocks[block].insts.retain_mut(|inst| {
                if inst.is_plain_copy() {
                    current[inst.operands[0].vreg] = current[inst.operands[1].vreg];
                    return false;
                }
                let operands = &mut inst.operands[..];
                for used in operands.iter_mut().filter(|operand| operand.is_open_use()) {
                    used.vreg = current[used.vreg];
                }
                for def in operands.iter_mut().filter(|operand| operand.is_open_def()) {
                    let variable = def.vreg;
                    if std::mem::replace(&mut is_named[variable], true) {
                        def.vreg = function.vregs.push(function.vregs[variable]);
                    }
                    current[variable] = def.vreg;
                }
                true
            });
            if let Some(merge) = layout.merge_after(block) {
                self.exit_start[block] = self.at_exit.len() as u32;
                self.at_exit.extend(live_in[merge].iter().map(|&variable| current[variable]));
            } else {
                for item in function.blocks[block].succs.iter().flat_map(|&succ| live_in.span(succ)) {
                    self.at_entry[item] = current[live_in.items()[item]];
                }
            }
        }
    }

    /// What `name` has come to stand for.
    fn resolve(&mut self, mut name: VReg) -> VReg {
        while let Some(item) = name.index().checked_sub(FIRST_SUPPOSED)
            && self.at_entry[item] != name
        {
            name = self.at_entry[item];
            if let Some(next) = name.index().checked_sub(FIRST_SUPPOSED) {
                self.at_entry[item] = self.at_entry[next];
            }
        }
        name
    }

    fn argument(&mut self, pred: Block, column: usize) -> VReg {
        self.resolve(self.at_exit[self.exit_start[pred] as usize + column])
    }

    fn drop_trivial_phis(&mut self, function: &Function, merge: Block) -> bool {
        let mut changed = false;
        for (column, item) in self.liveness.live_in.span(merge).enumerate() {
            if self.at_entry[item] != supposed(item) {
                continue;
            }
            let preds = function.blocks[merge].preds.iter();
            let mut others =
                preds.map(|&pred| self.argument(pred, column)).filter(|&arg| arg != supposed(item));
            if let Some(only) = others.next().filter(|&first| others.all(|arg| arg == first)) {
                self.at_entry[item] = only;
                changed = true;
            }
        }
        changed
    }

    fn create_phis(&mut self, function: &mut Function, merges: &[Block]) {
        let live_in = &self.liveness.live_in;
        let mut kept = Vec::new();
        for &merge in merges {
            for (column, item) in live_in.span(merge).enumerate() {
                if self.at_entry[item] == supposed(item) {
                    self.at_entry[item] = function.vregs.push(function.vregs[live_in.items()[item]]);
                    kept.push((merge, column, self.at_entry[item]));
                }
            }
        }
        for (merge, column, result) in kept {
            let args = function.blocks[merge].preds.iter().map(|&pred| self.argument(pred, column)).collect();
            function.blocks[merge].phis.push(Phi { result, args });
        }
    }
}
