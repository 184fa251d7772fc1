//! Packs: scalars, one for each lane, that one vector stands for.
//!
//! The members of a computed pack lie in one block, and its instruction goes before the last of them. Each
//! operand comes before its user in every lane, so the operands' packs come earlier still.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::seeds::Seed;
use super::{Order, is_plain};
use crate::analysis::{Aliases, Location};
use crate::ir::{Function, InstFlags, Op, Shape, Type, Value};

pub(super) type Lanes = SmallVec<[Value; 4]>;

/// The most packs that grow from the seeds of one block.
const MAX_PACKS: usize = 128;
const LONGEST_SHUFFLE: u32 = 64;

pub(super) enum Kind {
    /// The members' own operation, on these packs.
    Computed(SmallVec<[usize; 2]>),
    Loaded,
    /// The members of another pack, in another order.
    Permuted(usize),
    /// Put together from the scalars, which stay.
    Gathered,
}

pub(super) struct Pack {
    pub(super) lanes: Lanes,
    pub(super) kind: Kind,
    /// The instruction before which its code goes.
    pub(super) place: Value,
}

pub(super) struct Forest<'a> {
    pub(super) order: &'a Order,
    aliases: &'a Aliases<'a>,
    pub(super) seeds: Vec<Seed>,
    /// For each seed, the pack that it stores.
    pub(super) roots: Vec<usize>,
    pub(super) packs: Vec<Pack>,
    known: FxHashMap<Lanes, usize>,
}

impl<'a> Forest<'a> {
    /// `None` if some lanes would have to be gathered into a mask.
    pub(super) fn grow(
        f: &Function,
        order: &'a Order,
        aliases: &'a Aliases,
        mut seeds: Vec<Seed>,
    ) -> Option<Forest<'a>> {
        seeds.truncate(MAX_PACKS / 4);
        let mut forest =
            Forest { order, aliases, seeds, roots: vec![], packs: vec![], known: FxHashMap::default() };
        for index in 0..forest.seeds.len() {
            let seed = &forest.seeds[index];
            let root = forest.pack(f, seed.stored(f), order.last(&seed.stores));
            forest.roots.push(root);
        }
        let is_buildable =
            |pack: &Pack| f.ty(pack.lanes[0]) != Type::Pred || matches!(pack.kind, Kind::Computed(_));
        forest.packs.iter().all(is_buildable).then_some(forest)
    }

    /// The pack of these scalars, for a user whose code goes before `user`.
    fn pack(&mut self, f: &Function, lanes: Lanes, user: Value) -> usize {
        if let Some(&known) = self.known.get(&lanes) {
            return known;
        }
        let (index, first) = (self.packs.len(), &f[lanes[0]]);
        self.packs.push(Pack { lanes: lanes.clone(), kind: Kind::Gathered, place: user });
        if index >= MAX_PACKS || !lanes.iter().all(|&lane| self.order.knows(lane)) || !are_alike(f, &lanes) {
            return index;
        }
        let mut in_order = lanes.clone();
        in_order.sort_by_key(|&lane| Location::read_by(f, lane).map(|read| read.offset));
        let is_too_long = in_order != lanes && lanes.len() as u32 * first.ty.bytes() > LONGEST_SHUFFLE;
        if matches!(first.op, Op::Load(_)) && (is_too_long || !self.can_load(f, &in_order)) {
            return index;
        }
        self.known.insert(lanes.clone(), index);
        let place = self.order.last(&lanes);
        let column = |operand: usize| lanes.iter().map(|&lane| f[lane].args[operand]).collect::<Lanes>();
        let kind = match first.op {
            Op::Load(_) if in_order == lanes => Kind::Loaded,
            Op::Load(_) => Kind::Permuted(self.pack(f, in_order, place)),
            Op::Phi => {
                let edges = f[first.block].preds.iter().enumerate();
                Kind::Computed(
                    edges.map(|(edge, &pred)| self.pack(f, column(edge), f.terminator(pred))).collect(),
                )
            }
            op if op.is_commutative() || op == Op::FSub => {
                Kind::Computed(matched_operands(f, &lanes).map(|side| self.pack(f, side, place)).into())
            }
            _ => {
                let operands = if common_count(f, &lanes).is_some() { 1 } else { first.args.len() };
                Kind::Computed((0..operands).map(|operand| self.pack(f, column(operand), place)).collect())
            }
        };
        self.packs[index] = Pack { lanes, kind, place };
        index
    }

    /// Whether the loads are neighbours, and all can wait for the last.
    fn can_load(&self, f: &Function, loads: &[Value]) -> bool {
        let last = self.order.last(loads);
        let is_delayed = |write: Value| {
            let waits =
                |seed: &Seed| self.order.position(self.order.last(&seed.stores)) > self.order.position(last);
            self.seeds.iter().any(|seed| seed.stores.contains(&write) && waits(seed))
        };
        let read = |load: Value| Location::read_by(f, load).expect("a load reads");
        loads.iter().zip(0..).all(|(&load, lane)| {
            f[load].args[0] == f[loads[0]].args[0]
                && read(load).offset == read(loads[0]).offset + lane * i64::from(f.ty(load).bytes())
                && self.order.can_move(f, load, last, |other| {
                    self.aliases.may_write(f, other, &read(load).untyped()) && !is_delayed(other)
                })
        })
    }
}

/// The constant by which all the lanes are shifted.
pub(super) fn common_count(f: &Function, lanes: &[Value]) -> Option<i64> {
    let first = Some(&f[lanes[0]]).filter(|first| first.op.info().shape == Shape::Shift)?;
    f.as_const(first.args[1]).filter(|_| lanes.iter().all(|&lane| f[lane].args[1] == first.args[1]))
}

/// Whether they are distinct instructions of one block that one vector instruction can stand for. Sums and differences of
/// floating-point numbers may be mixed.
fn are_alike(f: &Function, lanes: &[Value]) -> bool {
    use Op::*;
    let first = &f[lanes[0]];
    let has_lanes = |&value: &Value| f.ty(value).times(lanes.len() as u32).is_some();
    let has_vector_form = match first.op {
        Load(_) => true,
        Phi => f[first.block].preds.len() == 2 && first.ty != Type::Pred,
        PtrAdd | RotateLeft | RotateRight | Clz | Ctz | Popcount | ByteSwap | SDiv | UDiv | SRem | URem => {
            false
        }
        op => op.has_vector_form() && first.args.iter().all(has_lanes),
    };
    let is_like_first = |(index, &lane): (usize, &Value)| {
        let inst = &f[lane];
        let same_operation = match (inst.op, first.op) {
            (Load(_), Load(_)) => inst.flags.is_empty(),
            (Phi, Phi) | (FAdd | FSub, FAdd | FSub) => true,
            (op, other) => op == other && f.ty(inst.args[0]) == f.ty(first.args[0]),
        };
        let means_same = !(inst.flags ^ first.flags).intersects(InstFlags::DEMANDS);
        same_operation
            && means_same
            && inst.block == first.block
            && is_plain(f, lane)
            && !lanes[..index].contains(&lane)
    };
    has_vector_form && has_lanes(&lanes[0]) && lanes.iter().enumerate().all(is_like_first)
}

/// The left and the right operands, with those of a lane exchanged if they then fit the lane before better.
fn matched_operands(f: &Function, lanes: &[Value]) -> [Lanes; 2] {
    let mut sides = [Lanes::new(), Lanes::new()];
    for &lane in lanes {
        let (a, b) = (f[lane].args[0], f[lane].args[1]);
        let fit = |pair: [Value; 2]| -> u32 {
            sides.iter().zip(pair).filter_map(|(side, it)| Some(likeness(f, *side.last()?, it, 2))).sum()
        };
        let pair = if f[lane].op.is_commutative() && fit([b, a]) > fit([a, b]) { [b, a] } else { [a, b] };
        sides.iter_mut().zip(pair).for_each(|(side, operand)| side.push(operand));
    }
    sides
}

/// How well two values would do in neighbouring lanes, looking `depth` operations ahead.
fn likeness(f: &Function, a: Value, b: Value, depth: u32) -> u32 {
    match (f[a].op, f[b].op) {
        _ if a == b => 4,
        (Op::Load(first), Op::Load(second)) if f[a].args[0] == f[b].args[0] => {
            3 + 2 * u32::from(first.offset.abs_diff(second.offset) == f.ty(a).bytes())
        }
        (Op::Load(_), Op::Load(_)) | (Op::Const(_), Op::Const(_)) => 1,
        (first, second) if first == second && depth > 0 && first.is_lane_wise() => {
            let best =
                |&x: &Value| f[b].args.iter().map(|&y| likeness(f, x, y, depth - 1)).max().unwrap_or(0);
            1 + f[a].args.iter().map(best).sum::<u32>() / f[a].args.len() as u32
        }
        (first, second) => u32::from(first == second),
    }
}
