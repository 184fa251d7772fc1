//! Superword-level parallelism (Larsen and Amarasinghe, "Exploiting superword level parallelism with
//! multimedia instruction sets", 2000).
//!
//! Stores of a block that fill one vector between them are a [seed](seeds). From the values that they store,
//! [packs] of like instructions grow towards their operands, through φs too. The vector code is [drafted](draft)
//! beside the scalar code, which dies as far as nothing else needs it, and the cost model counts on no more than that. If the
//! widest vectors do not pay, narrower ones are tried.

mod draft;
mod packs;
mod seeds;

use cranelift_entity::{EntityRef, SecondaryMap};
use rustc_hash::FxHashSet;

use self::draft::Draft;
use self::packs::{Forest, Kind};
use crate::analysis::{Aliases, Uses};
use crate::ir::{Effects, Function, InstFlags, Value};
use crate::pass::{Changed, Context};

/// How many instructions an access may be moved past.
const WINDOW: usize = 200;
const LEAST_BITS: u32 = 64;

pub(crate) fn run(f: &mut Function, context: &mut Context) -> Changed {
    if context.vector_bits(f) == 0 {
        return Changed::Nothing;
    }
    let candidates: Vec<_> =
        f.blocks.keys().map(|block| seeds::runs(f, block)).filter(|runs| !runs.is_empty()).collect();
    if candidates.is_empty() {
        return Changed::Nothing;
    }
    let (order, uses) = (Order::of(f), Uses::compute(f));
    let aliases = Aliases::compute(f, context.symbols);
    context.keep_vectors_narrow(f);
    let mut additions = SecondaryMap::<Value, Vec<Value>>::new();
    // A member of one forest may have been handed over to its vector, and no other forest may count on it.
    let mut taken = FxHashSet::default();
    for runs in candidates {
        let widths = std::iter::successors(Some(context.vector_bits(f)), |bits| {
            Some(bits / 2).filter(|&half| half >= LEAST_BITS)
        });
        let mut tried = Vec::new();
        for bits in widths {
            let mut seeds: Vec<_> = runs.iter().flat_map(|run| seeds::cut(f, run, bits)).collect();
            seeds.retain(|seed| seed.can_be_delayed(f, &order, &aliases));
            let shape: Vec<usize> = seeds.iter().map(|seed| seed.stores.len()).collect();
            if std::mem::replace(&mut tried, shape) == tried || seeds.is_empty() {
                continue;
            }
            let Some(forest) = Forest::grow(f, &order, &aliases, seeds) else { continue };
            let members = || {
                forest
                    .packs
                    .iter()
                    .filter(|pack| !matches!(pack.kind, Kind::Gathered))
                    .flat_map(|pack| &pack.lanes)
            };
            if members().all(|member| !taken.contains(member))
                && let Some(draft) = Draft::new(f, context, &forest, &uses)
            {
                taken.extend(members().copied());
                draft.install(f, &mut additions);
                break;
            }
        }
    }
    if additions.is_empty() {
        return Changed::Nothing;
    }
    for data in f.blocks.values_mut() {
        data.insts =
            data.insts.iter().flat_map(|&value| additions[value].iter().copied().chain([value])).collect();
    }
    Changed::Instructions
}

/// Where each instruction stands in its block. New ones are listed only at the end of the pass.
struct Order(Vec<u32>);

impl Order {
    fn of(f: &Function) -> Order {
        let mut positions = vec![0; f.insts.len()];
        for (value, position) in f.blocks.values().flat_map(|data| data.insts.iter().zip(0..)) {
            positions[value.index()] = position;
        }
        Order(positions)
    }

    fn knows(&self, value: Value) -> bool {
        value.index() < self.0.len()
    }

    fn position(&self, value: Value) -> usize {
        self.0[value.index()] as usize
    }

    fn last(&self, values: &[Value]) -> Value {
        values.iter().copied().max_by_key(|&value| self.position(value)).expect("a vector has lanes")
    }

    /// Whether `value` can move down to `last`: nothing on the way has an effect that `is_in_the_way`.
    fn can_move(
        &self,
        f: &Function,
        value: Value,
        last: Value,
        is_in_the_way: impl Fn(Value) -> bool,
    ) -> bool {
        let passed = &f[f[value].block].insts[self.position(value)..=self.position(last)][1..];
        passed.len() <= WINDOW
            && !passed.iter().any(|&other| f[other].effects() != Effects::empty() && is_in_the_way(other))
    }
}

fn is_plain(f: &Function, value: Value) -> bool {
    !f[value].is_volatile() && f[value].guard.is_none() && !f[value].flags.contains(InstFlags::STRICT)
}
