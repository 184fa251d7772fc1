//! The stores that vector code can start from.

use super::packs::Lanes;
use super::{Order, is_plain};
use crate::analysis::{Aliases, Location};
use crate::ir::{Block, Function, Op, Type, Value};

const MOST_LANES: usize = 32;

/// Stores to the neighbouring elements of one vector, in the order of their addresses.
pub(super) struct Seed {
    pub(super) stores: Lanes,
}

/// The runs of stores to neighbouring elements.
pub(super) fn runs(f: &Function, block: Block) -> Vec<Vec<Value>> {
    let place = |&store: &Value| match (f[store].op, &f[store].args[..]) {
        (Op::Store(access), &[base, stored]) if is_plain(f, store) && is_element(f, stored) => {
            Some((base, f.ty(stored), access.offset, store))
        }
        _ => None,
    };
    let mut places: Vec<_> = f[block].insts.iter().filter_map(place).collect();
    places.sort_unstable();
    let runs = places.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1) && b.2.abs_diff(a.2) == a.1.bytes());
    runs.filter(|run| run.len() >= least_lanes(run[0].1))
        .map(|run| run.iter().map(|place| place.3).collect())
        .collect()
}

/// Pairs of integers, and pairs that are only copied, are mostly the members of a struct that were just written
/// one by one. A load of both would have to wait until those writes reach the cache.
fn least_lanes(element: Type) -> usize {
    if element.is_float() { 2 } else { 4 }
}

fn is_element(f: &Function, stored: Value) -> bool {
    match (f.ty(stored), f[stored].op) {
        (_, op) if op.is_floating() => false,
        (Type::F64 | Type::I64, op) => !matches!(op, Op::Load(_)),
        (ty, _) => matches!(ty, Type::I8 | Type::I16 | Type::I32 | Type::F32),
    }
}

/// Cuts a run into seeds of at most `bits`, the longest first.
pub(super) fn cut(f: &Function, mut run: &[Value], bits: u32) -> Vec<Seed> {
    let (element, mut seeds) = (f.ty(f[run[0]].args[1]), Vec::new());
    let most = MOST_LANES.min((bits / element.bits()) as usize);
    while run.len().min(most) >= least_lanes(element) {
        let (stores, rest) = run.split_at(1 << run.len().min(most).ilog2());
        let is_copy = |&store: &Value| matches!(f[f[store].args[1]].op, Op::Load(_));
        if stores.len() * element.bytes() as usize >= 16 || !stores.iter().any(is_copy) {
            seeds.push(Seed { stores: stores.into() });
        }
        run = rest;
    }
    seeds
}

impl Seed {
    pub(super) fn stored(&self, f: &Function) -> Lanes {
        self.stores.iter().map(|&store| f[store].args[1]).collect()
    }

    /// Whether all the stores can wait for the last.
    pub(super) fn can_be_delayed(&self, f: &Function, order: &Order, aliases: &Aliases) -> bool {
        let last = order.last(&self.stores);
        self.stores.iter().all(|&store| {
            let written = Location::written_by(f, store).expect("a store writes");
            order.can_move(f, store, last, |other| {
                !(matches!(f[other].op, Op::Load(_) | Op::Store(_)) || f.is_arithmetic(other))
                    || aliases.may_read(f, other, &written.untyped())
                    || aliases.may_write(f, other, &written.untyped())
            })
        })
    }
}
