//! Moves a computation down to where its uses are, if that runs less often: off the paths that do not need
//! it, and out of loops after which only its last value counts.

use cranelift_entity::SecondaryMap;

use crate::ir::{Block, Effects, Function, Op, Value};
use crate::pipeline::{Changed, Context};

/// A move has to save this share of the executions, since it may keep operands alive for longer.
const MIN_SAVING: f32 = 0.15;
/// How many dominators between the uses and the definition are considered.
const MAX_CLIMB: usize = 32;

pub(crate) fn run(f: &mut Function, context: &mut Context) -> Changed {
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
            let below = needed[value].filter(|_| f.is_speculable(value) || (is_load && !written_since));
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
