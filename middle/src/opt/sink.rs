//! Moves a computation down to where its uses are, if that runs less often: off the paths that do not need
//! it, and out of loops after which only its last value counts.

use cranelift_entity::SecondaryMap;

use crate::analysis::use_counts;
use crate::ir::{Block, Effects, Function, Op, Value};
use crate::pass::{Changed, Context};

/// A move has to save this share of the executions, since it may keep operands alive for longer.
const MIN_SAVING: f32 = 0.15;
/// How many dominators between the uses and the definition are considered.
const MAX_CLIMB: usize = 32;

/// An edge gets a block of its own only if it is taken on less than this share of the executions.
const EDGE_SHARE: f32 = 0.25;

pub(crate) fn run(f: &mut Function, context: &mut Context) -> Changed {
    let sunk = into_blocks(f, context);
    sunk.max(onto_edges(f, context))
}

/// What only a φ needs, as the position at which a search ended, is worked out on the way out of the loop.
fn onto_edges(f: &mut Function, context: &Context) -> Changed {
    let (loops, frequencies) = (context.loops(f), context.frequencies(f));
    let mut moves = Vec::new();
    for (from, to) in loops.iter().filter(|&id| loops[id].is_innermost).flat_map(|id| loops.exits(f, id)) {
        if f[to].preds.len() > MAX_CLIMB || f[from].succs.len() != 2 || f.has_fixed_edges(from) {
            continue;
        }
        let (edge, taken) = (f.pred_index(to, from), frequencies.edge(from, f.succ_index(from, to)));
        let is_wasted = |&value: &Value| {
            f[value].block == from
                && !f[value].op.is_floating()
                && f.is_arithmetic(value)
                && taken < EDGE_SHARE * frequencies.block(from)
        };
        moves
            .extend(f.phis(to).map(|phi| f[phi].args[edge]).filter(is_wasted).map(|value| (from, to, value)));
    }
    if moves.is_empty() {
        return Changed::Nothing;
    }
    let uses = use_counts(f);
    moves.retain(|&(.., value)| uses[value] == 1);
    for group in moves.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
        let (from, to, _) = group[0];
        let block = f.split_edge(from, to);
        f[from].insts.retain(|value| group.iter().all(|moved| moved.2 != *value));
        group.iter().for_each(|&(.., value)| f.place_before_terminator(block, value));
    }
    Changed::graph_if(!moves.is_empty())
}

fn into_blocks(f: &mut Function, context: &Context) -> Changed {
    let (dominators, loops, frequencies) = (context.dominators(f), context.loops(f), context.frequencies(f));
    // The deepest block that dominates all the uses seen so far.
    let mut needed = SecondaryMap::<Value, Option<Block>>::with_capacity(f.insts.len());
    let note = |needed: &mut SecondaryMap<Value, Option<Block>>, f: &Function, value: Value, block: Block| {
        let home = f[value].block;
        if !f[value].op.is_floating() && needed[value] != Some(home) {
            needed[value] =
                Some(needed[value].map_or(block, |other| dominators.common_ancestor(other, block)));
        }
    };
    for (block, data) in &f.blocks {
        for phi in f.phis(block) {
            f[phi].args.iter().zip(&data.preds).for_each(|(&arg, &pred)| note(&mut needed, f, arg, pred));
        }
    }
    let mut arrivals = SecondaryMap::<Block, Vec<Value>>::new();
    for block in f.blocks.keys().rev() {
        let mut written_since = false;
        for position in (0..f[block].insts.len()).rev() {
            let value = f[block].insts[position];
            let effects = f[value].effects();
            let is_load = effects == Effects::READS | Effects::TRAPS && matches!(f[value].op, Op::Load(_));
            let below = needed[value].filter(|_| f.is_arithmetic(value) || (is_load && !written_since));
            let places = std::iter::successors(below, |&place| dominators.idom(place));
            let best = places
                .take(MAX_CLIMB)
                .take_while(|&place| place != block)
                .filter(|&place| loops.innermost(place).is_none_or(|id| loops.contains(id, block)))
                .filter(|&place| !is_load || f[place].preds[..] == [block])
                .filter(|&place| frequencies.block(place) < (1.0 - MIN_SAVING) * frequencies.block(block))
                .min_by(|&a, &b| frequencies.block(a).total_cmp(&frequencies.block(b)));
            if let Some(place) = best {
                f.displace(value, place);
                arrivals[place].push(value);
            }
            written_since |= effects.contains(Effects::WRITES);
            if !f[value].is_phi() {
                f[value].operands().for_each(|operand| note(&mut needed, f, operand, f[value].block));
            }
        }
    }
    if arrivals.is_empty() {
        return Changed::Nothing;
    }
    for block in f.blocks.keys() {
        let mut insts = std::mem::take(&mut f[block].insts);
        insts.retain(|&value| f[value].block == block);
        let start = insts.iter().take_while(|&&value| f[value].is_phi()).count();
        insts.splice(start..start, arrivals[block].drain(..).rev());
        f[block].insts = insts;
    }
    Changed::Instructions
}
