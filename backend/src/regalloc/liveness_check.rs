//! Liveness by asking, with no sets to propagate (Boissinot and others, "Fast Liveness Checking for SSA-Form
//! Programs", 2008, in its later form on the forest of loops).
//!
//! A value is live into a block that its definition dominates if a use can be reached from there without passing
//! the definition. Such a path goes back at most to the header of the outermost loop that leaves the definition
//! out, and from there only forwards. So a table of what each block reaches forwards answers every question.
//!
//! Tree-scan asks as in Colombet's section 5.2.1: only of the values that the immediate dominator had.

use cranelift_entity::EntityRef;
use psicc_middle::analysis::Dominators;
use psicc_middle::stats;

use super::layout::Layout;
use super::liveness::{Liveness, phi_arguments};
use super::nesting::Nesting;
use crate::mir::collections::{Dense, Lists, Table};
use crate::mir::{Block, Function, VReg};

/// The table is quadratic, so a function with more blocks gets its sets in the usual way.
const MOST_BLOCKS: usize = 20_000;

struct Check<'a> {
    layout: &'a Layout,
    nesting: Nesting,
    /// For each rank, `width` words with a bit for the rank of each block that it reaches.
    reached: Vec<u64>,
    width: usize,
    born_in: Dense<Block>,
    /// The blocks other than its own that use each value.
    used_in: Lists<Block>,
}

pub(super) fn liveness_by_checks(function: &Function, layout: &Layout) -> Liveness {
    if layout.order.len() > MOST_BLOCKS {
        stats::count("liveness_check_budget_exhausted", 1);
        return Liveness::compute(function, layout);
    }
    let (check, dominators) = (Check::new(function, layout), Dominators::compute(function));
    let escaping = function.vregs.keys().filter(|&value| check.used_in.of(value).next().is_some());
    let escaping: Vec<_> = escaping.map(|value| (check.born_in[value].as_u32(), value)).collect();
    let escaping = Table::group(function.blocks.len(), &escaping);
    let (mut pairs, mut rows) = (Vec::<(u32, VReg)>::new(), Dense::new(function.blocks.len(), 0..0));
    let mut row = Vec::new();
    for &block in &layout.order {
        let Some(above) = dominators.idom(block) else { continue };
        let inherited = pairs[rows[above].clone()].iter().map(|pair| pair.1);
        let candidates = inherited.chain(escaping[above].iter().copied());
        row.extend(candidates.filter(|&value| check.is_live_in(value, block)));
        row.sort_unstable();
        rows[block] = pairs.len()..pairs.len() + row.len();
        pairs.extend(row.drain(..).map(|value| (block.as_u32(), value)));
    }
    Liveness { live_in: Table::group(function.blocks.len(), &pairs) }
}

impl<'a> Check<'a> {
    fn new(function: &Function, layout: &'a Layout) -> Check<'a> {
        let (nesting, width) = (Nesting::find(layout), layout.order.len().div_ceil(64));
        let mut reached = vec![0u64; width * layout.order.len()];
        for (rank, &block) in layout.order.iter().enumerate().rev() {
            let (own, later) = reached[rank * width..].split_at_mut(width);
            own[rank / 64] = 1 << (rank % 64);
            for succ in nesting.forward_succs(function, layout, block) {
                let theirs = &later[(layout.rank(succ) - rank - 1) * width..];
                own.iter_mut().zip(theirs).for_each(|(word, more)| *word |= more);
            }
        }
        let count = function.vregs.len();
        let (mut born_in, mut used_in) = (Dense::new(count, Block::new(0)), Lists::new(count, count));
        for &block in &layout.order {
            let data = &function.blocks[block];
            let defs = data.insts.iter().flat_map(|inst| inst.open_defs()).map(|def| def.vreg);
            defs.chain(data.phis.iter().map(|phi| phi.result)).for_each(|value| born_in[value] = block);
            let uses = data.insts.iter().flat_map(|inst| inst.open_uses()).map(|used| used.vreg);
            for value in uses.chain(phi_arguments(function, layout, block)) {
                if born_in[value] != block && used_in.of(value).next() != Some(block) {
                    used_in.push(value, block);
                }
            }
        }
        Check { layout, nesting, reached, width, born_in, used_in }
    }

    /// The definition of `value` strictly dominates `block`.
    fn is_live_in(&self, value: VReg, block: Block) -> bool {
        let birth = self.layout.rank(self.born_in[value]);
        let headers = self.nesting.headers_around(block).map(|header| self.layout.rank(header));
        let start = headers.take_while(|&rank| rank > birth).last().unwrap_or(self.layout.rank(block));
        let reached = &self.reached[start * self.width..];
        let uses = self.used_in.of(value).map(|user| self.layout.rank(user));
        uses.take_while(|&rank| rank >= start).any(|rank| reached[rank / 64] >> (rank % 64) & 1 != 0)
    }
}
