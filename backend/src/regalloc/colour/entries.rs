//! How the scan learns what is live into a block: from sets, or by asking.
//!
//! Asking is the thesis's way (section 5.2.1). The scan goes down the dominator tree, and of the values that the
//! immediate dominator ended with keeps those that pass the liveness check. No set outlasts its subtree.

use psicc_middle::analysis::Dominators;

use crate::mir::{Block, VReg};
use crate::regalloc::liveness::Liveness;
use crate::regalloc::liveness_check::LivenessCheck;

pub(super) trait Entries {
    fn live_in(&mut self, block: Block) -> &[VReg];

    fn is_live_in(&self, block: Block, value: VReg) -> bool;

    /// The scan has come to the end of `block` with these values.
    fn leave(&mut self, _block: Block, _values: impl Iterator<Item = VReg>) {}
}

impl Entries for &Liveness {
    fn live_in(&mut self, block: Block) -> &[VReg] {
        &self.live_in[block]
    }

    fn is_live_in(&self, block: Block, value: VReg) -> bool {
        Liveness::is_live_in(self, block, value)
    }
}

/// It serves a scan in the preorder of `dominators`.
pub(super) struct Asking<'a> {
    check: LivenessCheck<'a>,
    dominators: &'a Dominators,
    /// The scanned dominators of the current block, each with where its values end in `values`.
    path: Vec<(Block, usize)>,
    values: Vec<VReg>,
}

impl<'a> Asking<'a> {
    pub(super) fn new(check: LivenessCheck<'a>, dominators: &'a Dominators) -> Asking<'a> {
        Asking { check, dominators, path: Vec::new(), values: Vec::new() }
    }

    /// Where the values of the dominator that is `steps` up the path end.
    fn end(&self, steps: usize) -> usize {
        self.path.iter().nth_back(steps).map_or(0, |step| step.1)
    }
}

impl Entries for Asking<'_> {
    fn live_in(&mut self, block: Block) -> &[VReg] {
        while self.path.pop_if(|step| !self.dominators.dominates(step.0, block)).is_some() {}
        let (start, end) = (self.end(1), self.end(0));
        self.values.truncate(end);
        for index in start..end {
            let value = self.values[index];
            if self.check.is_live_in(block, value) {
                self.values.push(value);
            }
        }
        &self.values[end..]
    }

    fn is_live_in(&self, block: Block, value: VReg) -> bool {
        let birthplace = self.check.birthplace(value);
        birthplace != block
            && self.dominators.dominates(birthplace, block)
            && self.check.is_live_in(block, value)
    }

    fn leave(&mut self, block: Block, values: impl Iterator<Item = VReg>) {
        self.values.truncate(self.end(0));
        self.values.extend(values);
        self.path.push((block, self.values.len()));
    }
}
