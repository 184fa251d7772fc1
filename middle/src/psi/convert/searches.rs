//! The searches that a processor which runs out of order does faster with their branch.
//!
//! In each, the choice of one iteration decides what the next one reads. A `select` makes that wait for the
//! comparison, while a branch lets the processor go ahead on a guess.

use smallvec::SmallVec;

use super::region::Region;
use crate::ir::{Function, Op, Value};

/// Through how many operations a condition is traced back to an index.
const SEARCH_DEPTH: u32 = 7;
/// Through how many operations a middle is traced back to its bounds, or a condition to a call.
const NEAR: u32 = 4;

pub(super) fn is_better_guessed(f: &Function, region: &Region) -> bool {
    let condition = f[f.terminator(region.head())].args[0];
    let updates: SmallVec<[Update; 4]> = f.phis(region.join).filter_map(|phi| Update::of(f, phi)).collect();
    updates.iter().any(|update| keeps_record(f, condition, update)) || bisects_by_call(f, condition, &updates)
}

/// A variable that a loop carries, and that the region either leaves or sets.
struct Update {
    old: Value,
    new: Value,
}

impl Update {
    fn of(f: &Function, phi: Value) -> Option<Update> {
        let &[a, b] = &f[phi].args[..] else { return None };
        let pairs = [[a, b], [b, a]].map(|pair| pair.map(|it| f.resolve(it)));
        let [old, new] = pairs.into_iter().find(|&[old, _]| f[old].is_phi() && f[old].args.contains(&phi))?;
        Some(Update { old, new })
    }
}

/// `if (a[i] > a[best]) best = i` is ever more seldom true, so the guess is good.
fn keeps_record(f: &Function, condition: Value, update: &Update) -> bool {
    fn loads_by(f: &Function, value: Value, index: Value, has_loaded: bool, depth: u32) -> bool {
        let (value, inst) = (f.resolve(value), &f[f.resolve(value)]);
        let has_loaded = has_loaded || matches!(inst.op, Op::Load(_));
        let goes_on = |&arg: &Value| loads_by(f, arg, index, has_loaded, depth - 1);
        (value == index && has_loaded)
            || (depth > 0 && !inst.is_phi() && inst.args.iter().take(2).any(goes_on))
    }
    let counter = if f[update.new].op == Op::Trunc { f.resolve(f[update.new].args[0]) } else { update.new };
    let steps = |&next: &Value| matches!(f[next].op, Op::Add | Op::PtrAdd) && f[next].args[0] == counter;
    f[counter].is_phi()
        && f[counter].args.iter().any(steps)
        && loads_by(f, condition, update.old, false, SEARCH_DEPTH)
}

/// In a binary search that calls a function to compare, the wait is longer than half a wrong guess.
fn bisects_by_call(f: &Function, condition: Value, updates: &[Update]) -> bool {
    let [low, high] = updates else { return false };
    let follows = |update: &Update, bound: Value| derives(f, update.new, NEAR, &|value| value == bound);
    follows(low, high.old)
        && follows(high, low.old)
        && derives(f, condition, NEAR, &|value| matches!(f[value].op, Op::Call(..)))
}

fn derives(f: &Function, value: Value, depth: u32, is_source: &impl Fn(Value) -> bool) -> bool {
    let value = f.resolve(value);
    let goes_on = |&arg: &Value| derives(f, arg, depth - 1, is_source);
    is_source(value) || (depth > 0 && !f[value].is_phi() && f[value].args.iter().take(2).any(goes_on))
}
