//! Moves each update of a value below the last use of the old value, within its block.
//!
//! `*p++` computes `p + 1` and then reads through `p`. In that order the two values interfere, and a copy
//! is needed where a φ or a two-address instruction wants them in one register. In the other order the
//! new value simply takes over. This is all the scheduling that a machine which reorders instructions by
//! itself needs.

use crate::mir::collections::Dense;
use crate::mir::{Constraint, Function, Inst, InstFlags, VReg};

/// How many instructions an update may pass.
const REACH: usize = 24;

pub(in crate::regalloc) fn sink_updates(function: &mut Function) {
    let mut phi_of = Dense::new(function.vregs.len(), None);
    for phi in function.blocks.values().flat_map(|data| &data.phis) {
        phi.args.iter().for_each(|&arg| phi_of[arg] = Some(phi.result));
    }
    for data in function.blocks.values_mut() {
        for index in (0..data.insts.len().saturating_sub(2)).rev() {
            let insts = &mut data.insts[index..];
            let distance = Update::of(&insts[0], &phi_of).map_or(0, |update| update.distance(&insts[1..]));
            insts[..=distance].rotate_left(1);
        }
    }
}

struct Update {
    new: VReg,
    /// The values whose register it would like: its tied use, and the φ that it flows into.
    old: [Option<VReg>; 2],
    /// It reads a second register, which should not be made to live through a call.
    stops_at_calls: bool,
}

impl Update {
    fn of(inst: &Inst, phi_of: &Dense<Option<VReg>>) -> Option<Update> {
        let pinning = InstFlags::PURE | InstFlags::LOADS | InstFlags::REMAT | InstFlags::CALL;
        if inst.flags & pinning != InstFlags::PURE || !inst.clobbers.is_empty() {
            return None;
        }
        let (result, inputs) = inst.operands.split_first()?;
        if !result.is_open_def() || !inputs.iter().all(|input| input.is_open_use()) {
            return None;
        }
        let phi = phi_of[result.vreg];
        let is_tied = phi.is_some() || matches!(result.constraint, Constraint::Tied(_));
        let tied = result.partner().filter(|_| is_tied).map(|input| inst.operands[input].vreg);
        is_tied.then_some(Update { new: result.vreg, old: [tied, phi], stops_at_calls: inputs.len() > 1 })
    }

    /// How many of the instructions that follow it the update should pass. The last is the terminator.
    fn distance(&self, following: &[Inst]) -> usize {
        let mut distance = 0;
        for (index, inst) in following.iter().enumerate().take(REACH) {
            let reads_old = inst.uses().any(|used| self.old.contains(&Some(used.vreg)));
            let is_in_the_way = index + 1 == following.len()
                || (self.stops_at_calls && inst.is_call())
                || inst.uses().any(|used| used.vreg == self.new);
            if is_in_the_way {
                return if reads_old { 0 } else { distance };
            }
            if reads_old {
                distance = index + 1;
            }
        }
        distance
    }
}
