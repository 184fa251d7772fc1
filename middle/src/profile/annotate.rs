//! Writes a profile's counts into a module: odds on its choices, and on each function how hot it is.

use rustc_hash::FxHashMap;

use super::format::{Profile, hash};
use super::promote::{promote, promote_value};
use super::{choices, heading, indirect_calls, watched_operand};
use crate::ipo::inline::fits;
use crate::ir::{Block, Function, Linkage, Module, Odds, Op, Signature, Symbol};

/// Code is hot if it is among the most frequent edges, which together make up this share of all counts.
const HOT_SHARE: f64 = 0.995;
/// Added to each edge's count. An edge that a few runs never took is not yet an edge that is never taken.
const PRIOR: f32 = 0.25;

/// On failure, what is wrong with the profile. The functions that it does fit are annotated all the same.
pub(super) fn annotate(module: &mut Module, profile: &Profile) -> Result<(), String> {
    let name_of = |f: &Function| &module.symbols[f.symbol].name;
    let found: Vec<_> = module.functions.iter().map(|f| profile.get(&heading(f, name_of(f)))).collect();
    let hot_count = hot_count(found.iter().flatten().flat_map(|counts| &counts.counters).copied().collect());
    let definitions =
        module.functions.iter().filter(|f| module.symbols[f.symbol].linkage != Linkage::InlineOnly);
    let by_name: FxHashMap<u64, (Symbol, Signature)> =
        definitions.map(|f| (hash(name_of(f).bytes()), (f.symbol, f.signature.clone()))).collect();
    let mut stale = Vec::new();
    for (f, counts) in module.functions.iter_mut().zip(found) {
        let Some(counts) = counts else {
            stale.push(name_of(f));
            continue;
        };
        annotate_function(f, &counts.counters, hot_count);
        let calls = indirect_calls(f);
        let watched: Vec<_> =
            f.placed().filter_map(|value| Some((value, watched_operand(f, value)?))).collect();
        if watched.len() == counts.values.len() {
            for ((value, operand), seen) in watched.into_iter().zip(&counts.values).rev() {
                let total: f32 = seen.values().map(|&count| count as f32).sum();
                let commonest = seen.iter().filter_map(|(key, &count)| Some((count, (*key)?))).max();
                if let Some((count, bits)) = commonest.filter(|_| total >= hot_count) {
                    promote_value(f, value, operand, bits, count as f32 / total);
                }
            }
        }
        for (call, reached) in calls.into_iter().zip(&counts.callees) {
            let total: f32 = reached.values().map(|&count| count as f32).sum();
            let callees = reached.iter().filter_map(|(name, &count)| {
                let (symbol, signature) = by_name.get(&(*name)?)?;
                (count as f32 >= hot_count && fits(f, call, signature))
                    .then_some((*symbol, count as f32 / total))
            });
            let callees = callees.collect();
            promote(f, call, callees);
        }
        f.tidy();
    }
    match stale[..] {
        [] => Ok(()),
        [name] => Err(format!("is out of date for '{name}'")),
        [name, ..] => Err(format!("is out of date for '{name}' and {} more", stale.len() - 1)),
    }
}

/// The least count of a hot edge.
fn hot_count(mut counts: Vec<u64>) -> f32 {
    /// Nothing is hot in a file that hardly ran, however the counts are spread within it.
    const FLOOR: f32 = 100.0;
    counts.sort_unstable();
    let mut cold = (1.0 - HOT_SHARE) * counts.iter().map(|&count| count as f64).sum::<f64>();
    let is_hot = |&count: &u64| {
        cold -= count as f64;
        cold < 0.0
    };
    counts.into_iter().find(is_hot).map_or(FLOOR, |count| FLOOR.max(count as f32))
}

fn annotate_function(f: &mut Function, counts: &[u64], hot_count: f32) {
    f.heat = Some(counts[0] as f32 / hot_count);
    if counts[0] == 0 {
        // Another input may well run it, so it is compiled as without a profile, not for size.
        return;
    }
    let mut rest = &counts[1..];
    for block in choices(f) {
        let edges;
        (edges, rest) = rest.split_at(f[block].succs.len());
        let total: f32 = edges.iter().map(|&count| count as f32).sum();
        if total == 0.0 {
            continue;
        }
        let odds =
            |index: usize| Odds::new((edges[index] as f32 + PRIOR) / (total + PRIOR * edges.len() as f32));
        let terminator = f.terminator(block);
        if let Op::Switch(id) = f[terminator].op {
            let table = &mut f.switches[id];
            let mut is_new = vec![true; edges.len()];
            let firsts =
                table.cases.iter().filter(|case| case.1 != 0 && std::mem::take(&mut is_new[case.1 as usize]));
            table.odds = firsts.map(|&(case, index)| (case, odds(index as usize))).collect();
        } else if f.has_fixed_edges(block) {
            let landings: FxHashMap<Block, usize> = f[block].succs.iter().copied().zip(0..).collect();
            for (label, landing) in &f.labels {
                let index = landing.expand().and_then(|landing| landings.get(&landing));
                f.label_odds[label] = index.map_or(Odds::UNKNOWN, |&index| odds(index));
            }
        } else {
            f[terminator].op = Op::Branch(odds(0));
        }
    }
}
