//! Inlining a small function into itself. Most calls of a recursion are the leaves of its tree, and those
//! then cost no call at all.
//!
//! It runs once tail recursion has become a loop, which a copy of the body would hide.

use super::forecast::Forecast;
use super::policy::Summary;
use super::{copy, fits};
use crate::analysis::Usage;
use crate::ir::{Function, FunctionFlags, Level, Value};
use crate::pass::{Changed, Context};

/// How large the function may become, and how many levels of the recursion it may hold besides its own.
const MAX_SIZE: i32 = 72;
const MAX_DEPTH: usize = 3;

pub(crate) fn unfold(f: &mut Function, context: &mut Context) -> Changed {
    if !matches!(context.level, Level::O2 | Level::O3) || f.size() > MAX_SIZE as usize {
        return Changed::Nothing;
    }
    let is_recursive = |&call: &Value| {
        f.callee(call) == Some(f.symbol) && fits(f, call, &f.signature) && f[call].guard.is_none()
    };
    let mut calls: Vec<Value> = f.placed().filter(is_recursive).collect();
    // Every level would need its own objects in the frame.
    if calls.is_empty() || f.flags.contains(FunctionFlags::COLD) || f.slots.values().any(|slot| slot.size > 0)
    {
        return Changed::Nothing;
    }
    let summary = Summary::new(f, &context.symbols[f.symbol], Usage::default());
    let (body, originals, mut size) = (f.clone(), calls.clone(), summary.size);
    let mut changed = Changed::Nothing;
    for _ in 0..MAX_DEPTH {
        size += summary.size * calls.len() as i32;
        if !summary.is_inlinable || size > MAX_SIZE {
            break;
        }
        let copied = calls
            .iter()
            .flat_map(|&call| copy::inline_call(f, call, &body, &Forecast::default(), true, context.symbols));
        calls = copied.filter(|pair| originals.contains(&pair.0)).map(|pair| pair.1).collect();
        changed = Changed::Graph;
    }
    changed
}
