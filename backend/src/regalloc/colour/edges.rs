//! What the scan leaves on the edges into merges: one parallel copy, for the φs and for the values that are
//! away from home. It is made last, because the homes of the φs are not known when the first edges are scanned.

use std::ops::Range;

use super::entries::Entries;
use super::repair::{CopyBuilder, Seat};
use crate::mir::collections::Dense;
use crate::mir::{Block, Function, PReg, VReg};
use crate::regalloc::layout::Layout;

/// The values that are away from home at the end of each block.
pub(super) struct Exits {
    seats: Vec<Seat>,
    rows: Dense<Range<u32>>,
}

impl Exits {
    pub(super) fn new(function: &Function) -> Exits {
        Exits { seats: Vec::new(), rows: Dense::new(function.blocks.len(), 0..0) }
    }

    pub(super) fn record(&mut self, block: Block, away: impl Iterator<Item = Seat>) {
        let start = self.seats.len() as u32;
        away.for_each(|seat| self.seats.push(seat));
        self.rows[block] = start..self.seats.len() as u32;
    }

    /// A block that only jumps leaves everything where it was.
    pub(super) fn inherit(&mut self, block: Block, pred: Block) {
        self.rows[block] = self.rows[pred].clone();
    }

    /// Some of them may be dead by now.
    pub(super) fn away(&self, block: Block) -> &[Seat] {
        &self.seats[self.rows[block].start as usize..self.rows[block].end as usize]
    }

    /// Also takes the φs out.
    #[inline(never)]
    pub(super) fn add_edge_copies(
        &self,
        function: &mut Function,
        layout: &Layout,
        entries: &impl Entries,
        home: &Dense<Option<PReg>>,
    ) {
        let at_home = |value: VReg| Seat { value, register: home[value].expect("every value has a home") };
        for merge in function.blocks.keys().filter(|&block| layout.is_merge(block)) {
            let phis = std::mem::take(&mut function.blocks[merge].phis);
            for (index, &pred) in layout.preds[merge].iter().enumerate() {
                let away = self.away(pred);
                if away.is_empty() && phis.is_empty() {
                    continue;
                }
                let mut copy = CopyBuilder::default();
                for &seat in away.iter().filter(|seat| entries.is_live_in(merge, seat.value)) {
                    copy.add(at_home(seat.value), seat);
                }
                for phi in &phis {
                    let arg = phi.args[index];
                    copy.add(
                        at_home(phi.result),
                        away.iter().copied().find(|seat| seat.value == arg).unwrap_or_else(|| at_home(arg)),
                    );
                }
                let insts = &mut function.blocks[pred].insts;
                let jump = insts.len() - 1;
                let stays = |seat: Seat| {
                    entries.is_live_in(merge, seat.value) && home[seat.value] == Some(seat.register)
                };
                if let Some(copy) = copy.finish(stays) {
                    insts.insert(jump, copy.with_loc(insts[jump].loc));
                }
            }
        }
    }
}
