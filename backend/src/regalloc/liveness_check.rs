//! Liveness by asking, with no sets to propagate (Boissinot and others, "Fast Liveness Checking for SSA-Form
//! Programs", 2008, in its later form on the forest of loops).
//!
//! A value is live into a block that its definition dominates if a use can be reached from there without passing
//! the definition. Such a path goes back at most to the header of the outermost loop that leaves the definition
//! out, and from there only forwards. So a table of what each block reaches forwards answers every question.

use psicc_middle::stats;

use super::layout::Layout;
use super::liveness::phi_arguments;
use super::nesting::Nesting;
use crate::mir::collections::{Dense, Lists};
use crate::mir::{Block, Function, VReg};

/// The table is quadratic, so a function with more blocks gets sets instead.
const MOST_BLOCKS: usize = 20_000;

/// Blocks are named by their ranks in here.
pub(super) struct LivenessCheck<'a> {
    layout: &'a Layout,
    nesting: Nesting,
    reach: Reach,
    chains: Chains,
}

/// The def-use chains, which the paper takes the program to have. The machine IR keeps none.
struct Chains {
    born_in: Dense<u16>,
    /// The blocks other than its own that use each value.
    used_in: Lists<u16>,
}

impl Chains {
    fn new(function: &Function, layout: &Layout) -> Chains {
        let count = function.vregs.len();
        let (mut born_in, mut used_in) = (Dense::new(count, 0), Lists::new(count, layout.order.len()));
        for (&block, rank) in layout.order.iter().zip(0..) {
            let data = &function.blocks[block];
            let mut mention = |value: VReg, is_def: bool| {
                if is_def {
                    born_in[value] = rank;
                } else if born_in[value] != rank && used_in.of(value).next() != Some(rank) {
                    used_in.push(value, rank);
                }
            };
            data.phis.iter().for_each(|phi| mention(phi.result, true));
            for inst in &data.insts {
                let operands = inst.operands.iter().filter(|operand| operand.is_open());
                operands.for_each(|operand| mention(operand.vreg, operand.is_def()));
            }
            phi_arguments(function, layout, block).for_each(|arg| mention(arg, false));
        }
        Chains { born_in, used_in }
    }
}

/// For each block, a bit for every block that it reaches forwards. A row starts with the word of its own bit.
struct Reach {
    words: Vec<u64>,
    width: usize,
}

impl Reach {
    fn new(function: &Function, layout: &Layout, nesting: &Nesting) -> Reach {
        let mut reach = Reach { words: Vec::new(), width: layout.order.len().div_ceil(64) };
        reach.words = vec![0; reach.start(layout.order.len())];
        for (rank, &block) in layout.order.iter().enumerate().rev() {
            let (start, end) = (reach.start(rank), reach.start(rank + 1));
            reach.words[start] = 1 << (rank % 64);
            for succ in nesting.forward_succs(function, layout, block).map(|succ| layout.rank(succ)) {
                let theirs = reach.start(succ) - end..reach.start(succ + 1) - end;
                let (own, later) = reach.words.split_at_mut(end);
                own.iter_mut().rev().zip(later[theirs].iter().rev()).for_each(|(word, more)| *word |= more);
            }
        }
        reach
    }

    fn start(&self, rank: usize) -> usize {
        let skipped = rank / 64;
        rank * (self.width - skipped) + 32 * skipped * (skipped + 1)
    }

    fn row(&self, rank: usize) -> impl Fn(usize) -> bool {
        let row = &self.words[self.start(rank) - rank / 64..];
        |later| row[later / 64] >> (later % 64) & 1 != 0
    }
}

impl<'a> LivenessCheck<'a> {
    pub(super) fn new(function: &Function, layout: &'a Layout) -> Option<LivenessCheck<'a>> {
        if layout.order.len() > MOST_BLOCKS {
            stats::count("liveness_check_budget_exhausted", 1);
            return None;
        }
        let chains = stats::in_pass("def-use", || Chains::new(function, layout));
        let nesting = Nesting::find(layout);
        let reach = Reach::new(function, layout, &nesting);
        Some(LivenessCheck { layout, nesting, reach, chains })
    }

    pub(super) fn birthplace(&self, value: VReg) -> Block {
        self.layout.order[usize::from(self.chains.born_in[value])]
    }

    /// The definition of `value` strictly dominates `block`.
    pub(super) fn is_live_in(&self, block: Block, value: VReg) -> bool {
        let (birth, rank) = (usize::from(self.chains.born_in[value]), self.layout.rank(block));
        let headers = self.nesting.headers_around(block).map(|header| self.layout.rank(header));
        let start = headers.take_while(|&header| header > birth).last().unwrap_or(rank);
        self.chains
            .used_in
            .of(value)
            .map(usize::from)
            .take_while(|&user| user >= start)
            .any(self.reach.row(start))
    }
}
