//! Hot and cold splitting: the blocks that all but never run become a *cold part*, which lies in another section.
//!
//! What is left of the functions that do run then fills fewer cache lines and pages.

use psicc_middle::ir::{CallFlags, FunctionFlags, Op};

use crate::mir::{Block, Function};
use crate::options::CodeModel;
use crate::target::Context;

/// A block is set apart if it runs less often than this for one call of its function, and, where a profile
/// has measured that, less often than this share of a hot edge.
const RARE: f32 = 0.002;
/// A smaller part does not repay its longer jumps and its own unwind entry.
const FEWEST_INSTRUCTIONS: usize = 12;

/// Moves the blocks of the cold part to the end of `order`, and says where they start. That may be its length.
pub(crate) fn set_cold_part_apart(function: &Function, order: &mut Vec<Block>, context: &Context) -> usize {
    let heat = context.function.measured_heat();
    if !context.options.module.splits_cold_parts.unwrap_or(heat.is_some()) || !can_be_split(context) {
        return order.len();
    }
    let limit = RARE / heat.unwrap_or(1.0).max(1.0);
    let (cold, hot): (Vec<Block>, Vec<Block>) =
        order.iter().partition(|&&block| block != Block::ENTRY && function.blocks[block].frequency < limit);
    if cold.iter().map(|&block| function.blocks[block].insts.len()).sum::<usize>() < FEWEST_INSTRUCTIONS {
        return order.len();
    }
    *order = [&hot[..], &cold].concat();
    hot.len()
}

/// Assembly, the differences of labels and the tables for exceptions all measure distances within the function.
fn can_be_split(context: &Context) -> bool {
    let (f, options) = (context.function, context.options);
    let catches = |op: Op| matches!(op, Op::Call(_, flags) if flags.contains(CallFlags::CATCHES));
    options.for_speed()
        && options.module.code_model != CodeModel::Large
        && context.symbols[f.symbol].section.is_none()
        && !f.flags.contains(FunctionFlags::COLD)
        && f.heat != Some(0.0)
        && f.asms.is_empty()
        && f.labels.is_empty()
        && !f.placed().any(|value| catches(f[value].op))
}
