//! Lifetime intervals without SSA form, as Wimmer and Franz found them (their section 2): the baseline.
//!
//! A variable may have many definitions, so the live sets come from the classic equations, iterated on vectors of
//! bits. Only the variables that some block uses before it defines them have a bit.

use crate::mir::collections::{Dense, Table};
use crate::mir::{Block, Function, VReg};
use crate::regalloc::intervals::Builder;
use crate::regalloc::layout::{Layout, Span};

/// A set of numbered variables for each block.
struct Sets {
    words: Vec<u64>,
    width: usize,
}

impl Sets {
    fn new(blocks: usize, variables: usize, members: impl Iterator<Item = (Block, usize)>) -> Sets {
        let width = variables.div_ceil(64);
        let mut sets = Sets { words: vec![0; blocks * width], width };
        members.for_each(|(block, number)| sets.of_mut(block)[number / 64] |= 1 << (number % 64));
        sets
    }

    fn of(&self, block: Block) -> &[u64] {
        &self.words[block.as_u32() as usize * self.width..][..self.width]
    }

    fn of_mut(&mut self, block: Block) -> &mut [u64] {
        &mut self.words[block.as_u32() as usize * self.width..][..self.width]
    }

    /// Makes `union` that of the sets of `blocks`.
    fn unite(&self, blocks: &[Block], union: &mut [u64]) {
        union.fill(0);
        for &block in blocks {
            union.iter_mut().zip(self.of(block)).for_each(|(word, more)| *word |= more);
        }
    }
}

/// The spans of each variable, in increasing order. The function has no φ.
pub(super) fn build_intervals(function: &Function, layout: &Layout) -> Table<Span> {
    let (variables, mut live_in, killed) = local_sets(function);
    let mut live_out = vec![0; live_in.width];
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for &block in layout.order.iter().rev() {
            live_in.unite(&function.blocks[block].succs, &mut live_out);
            for ((word, out), killed) in live_in.of_mut(block).iter_mut().zip(&live_out).zip(killed.of(block))
            {
                changed |= out & !killed & !*word != 0;
                *word |= out & !killed;
            }
        }
    }
    let mut builder = Builder::new(function);
    for &block in layout.order.iter().rev() {
        live_in.unite(&function.blocks[block].succs, &mut live_out);
        let numbers = live_out.iter().enumerate().flat_map(|(index, &word)| {
            let rests = std::iter::successors(Some(word), |rest| Some(rest & rest.wrapping_sub(1)));
            rests.take_while(|&rest| rest != 0).map(move |rest| 64 * index + rest.trailing_zeros() as usize)
        });
        builder.add_block(function, layout, block, numbers.map(|number| variables[number]));
    }
    builder.finish(function)
}

/// The variables that have a bit, those that each block uses before it defines them, and those that it defines.
fn local_sets(function: &Function) -> (Vec<VReg>, Sets, Sets) {
    let (mut variables, mut exposed, mut defined) = (Vec::new(), Vec::new(), Vec::new());
    let mut numbers: Dense<Option<u32>> = Dense::new(function.vregs.len(), None);
    let mut defined_in = Dense::new(function.vregs.len(), None);
    for (block, data) in &function.blocks {
        for inst in &data.insts {
            for used in inst.open_uses().filter(|used| defined_in[used.vreg] != Some(block)) {
                let number = numbers[used.vreg].get_or_insert_with(|| {
                    variables.push(used.vreg);
                    variables.len() as u32 - 1
                });
                exposed.push((block, *number as usize));
            }
            for def in inst.open_defs() {
                defined_in[def.vreg] = Some(block);
                defined.push((block, def.vreg));
            }
        }
    }
    let (blocks, count) = (function.blocks.len(), variables.len());
    let killed =
        defined.into_iter().filter_map(|(block, variable)| Some((block, numbers[variable]? as usize)));
    (variables, Sets::new(blocks, count, exposed.into_iter()), Sets::new(blocks, count, killed))
}
