//! The vector code of a forest. It is made without being listed in any block, weighed, and then installed or forgotten.

use cranelift_entity::SecondaryMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::packs::{Forest, Kind, Pack, common_count};
use crate::analysis::Uses;
use crate::ir::{Access, Args, Function, Inst, InstFlags, Op, Type, Value};
use crate::legalize;
use crate::pass::Context;

/// The vector code may cost this share of the scalar code that it makes dead.
const MAX_SHARE: f32 = 0.8;
/// Lanes are inserted one by one only into a vector of this many bits.
const INSERTION_BITS: u32 = 128;

pub(super) struct Draft<'a> {
    forest: &'a Forest<'a>,
    vectors: Vec<Option<Value>>,
    /// Each new instruction, after the one before which it is to stand.
    added: Vec<(Value, Value)>,
    /// An instruction that stays, which of its operands is to come from a vector, and its new value.
    rewired: Vec<(Value, usize, Value)>,
}

impl<'a> Draft<'a> {
    /// The code, if it is faster than the scalars that it makes dead.
    pub(super) fn new(
        f: &mut Function,
        context: &Context,
        forest: &'a Forest,
        uses: &Uses,
    ) -> Option<Draft<'a>> {
        let mut draft =
            Draft { forest, vectors: vec![None; forest.packs.len()], added: vec![], rewired: vec![] };
        let mut stores = Vec::new();
        for (seed, &root) in forest.seeds.iter().zip(&forest.roots) {
            let (vector, last) = (draft.vector(f, root), forest.order.last(&seed.stores));
            stores.push((
                last,
                Inst::new(Op::Store(whole_access(f, &seed.stores)), Type::Void, &[f[last].args[0], vector]),
            ));
        }
        stores.into_iter().for_each(|(last, store)| _ = draft.add(f, last, store));
        let dying = draft.take_over(f, uses);

        let (frequencies, features) = (context.frequencies(f), context.machine.features_of(f));
        let scalar = |&value: &Value| {
            (context.machine.operations.cost)(f, &f[value], features) * frequencies.block(f[value].block)
        };
        let saved: f32 = dying.iter().map(scalar).sum();
        // What is made of values from further out will be hoisted there.
        let mut weights = FxHashMap::default();
        let mut spent = 0.0;
        for &(_, value) in &draft.added {
            let weight_of =
                |it: Value| weights.get(&it).copied().unwrap_or_else(|| frequencies.block(f[it].block));
            let own = weight_of(value);
            let is_hoistable = matches!(f[value].op, Op::Splat | Op::InsertLane(_) | Op::Concat);
            let weight = if is_hoistable {
                f[value].operands().map(weight_of).fold(0.0, f32::max).min(own)
            } else {
                own
            };
            weights.insert(value, weight);
            spent += weight * legalize::cost(f, context.machine, value);
        }
        (spent < MAX_SHARE * saved).then_some(draft)
    }

    /// `additions` gets, for an instruction, those that are to stand before it.
    pub(super) fn install(self, f: &mut Function, additions: &mut SecondaryMap<Value, Vec<Value>>) {
        self.added.into_iter().for_each(|(place, value)| additions[place].push(value));
        self.rewired.into_iter().for_each(|(user, index, value)| f[user].args[index] = value);
        self.forest.seeds.iter().flat_map(|seed| &seed.stores).for_each(|&store| f.remove(store));
    }

    /// Lets the other users of the packs' members take them from the vectors, where those come in time. Gives the scalar
    /// instructions that are then dead.
    fn take_over(&mut self, f: &mut Function, uses: &Uses) -> Vec<Value> {
        let forest = self.forest;
        let members = |is_gathered| {
            let packs = forest
                .packs
                .iter()
                .enumerate()
                .filter(move |it| matches!(it.1.kind, Kind::Gathered) == is_gathered);
            packs.flat_map(|(index, pack)| {
                pack.lanes.iter().zip(0..).map(move |(&member, lane)| (member, index, lane))
            })
        };
        let mut all: Vec<(Value, usize, u8)> = members(false).collect();
        all.sort_unstable();
        all.dedup_by_key(|member| member.0);
        let stores = forest.seeds.iter().flat_map(|seed| seed.stores.iter().copied());
        let mut dead: FxHashSet<Value> = all.iter().map(|member| member.0).chain(stores).collect();
        let is_served = |f: &Function, member: Value, pack: usize, user: Value| {
            let place = forest.packs[pack].place;
            let is_later = f[user].block != f[place].block
                || f[user].is_phi()
                || forest.order.position(user) > forest.order.position(place);
            // To load a scalar again is cheaper than to extract it.
            is_later
                && f[user].args.contains(&member)
                && f.ty(member) != Type::Pred
                && !matches!(f[member].op, Op::Load(_) | Op::Result(_))
        };
        let is_needed = |&&(member, pack, _): &&(Value, usize, u8)| {
            uses.of(member).iter().any(|&user| !dead.contains(&user) && !is_served(f, member, pack, user))
        };
        let mut needed: Vec<Value> =
            all.iter().filter(is_needed).copied().chain(members(true)).map(|it| it.0).collect();
        while let Some(value) = needed.pop() {
            if dead.remove(&value) {
                needed.extend(f[value].operands());
            }
        }
        for &(member, pack, lane) in all.iter().filter(|member| dead.contains(&member.0)) {
            let mut users: Vec<Value> =
                uses.of(member).iter().copied().filter(|user| !dead.contains(user)).collect();
            users.dedup();
            for user in users {
                for index in
                    (0..f[user].args.len()).filter(|&index| f[user].args[index] == member).collect::<Vec<_>>()
                {
                    let place =
                        if f[user].is_phi() { f.terminator(f[f[user].block].preds[index]) } else { user };
                    let vector = self.vector(f, pack);
                    let scalar =
                        self.add(f, place, Inst::new(Op::ExtractLane(lane), f.ty(member), &[vector]));
                    self.rewired.push((user, index, scalar));
                }
            }
        }
        let mut dying: Vec<Value> = dead.into_iter().collect();
        dying.sort_unstable();
        dying
    }

    fn vector(&mut self, f: &mut Function, index: usize) -> Value {
        if let Some(vector) = self.vectors[index] {
            return vector;
        }
        let pack = &self.forest.packs[index];
        let first = f[pack.lanes[0]].clone();
        let ty = first.ty.times(pack.lanes.len() as u32).expect("a type of lanes");
        let vector = match &pack.kind {
            Kind::Gathered => self.gather(f, pack.place, &pack.lanes),
            Kind::Loaded => {
                self.add(f, pack.place, Inst::new(Op::Load(whole_access(f, &pack.lanes)), ty, &first.args))
            }
            &Kind::Permuted(source) => {
                let (vector, size) = (self.vector(f, source), first.ty.bytes() as usize);
                let position = |lane: &Value| {
                    self.forest.packs[source].lanes.iter().position(|it| it == lane).unwrap_or(0)
                };
                let picks: Vec<u8> = pack
                    .lanes
                    .iter()
                    .map(position)
                    .flat_map(|at| at * size..(at + 1) * size)
                    .map(|at| at as u8)
                    .collect();
                let op = Op::Shuffle(f.intern_bytes(&picks));
                self.add(f, pack.place, Inst::new(op, ty, &[vector, vector]))
            }
            Kind::Computed(operands) if first.is_phi() => {
                let phi = self.add(f, pack.place, Inst::new(Op::Phi, ty, &[]));
                self.vectors[index] = Some(phi);
                f[phi].args = operands.iter().map(|&operand| self.vector(f, operand)).collect();
                phi
            }
            Kind::Computed(operands) => {
                let args: Args = operands.iter().map(|&operand| self.vector(f, operand)).collect();
                // The way through a φ may have led back here.
                self.vectors[index].unwrap_or_else(|| self.compute(f, pack, ty, args))
            }
        };
        self.vectors[index] = Some(vector);
        vector
    }

    fn compute(&mut self, f: &mut Function, pack: &Pack, ty: Type, mut args: Args) -> Value {
        let flags = pack.lanes.iter().fold(InstFlags::FLOAT, |common, &lane| common & f[lane].flags);
        let ops: Vec<Op> = pack.lanes.iter().map(|&lane| f[lane].op).collect();
        args.extend(common_count(f, &pack.lanes).map(|count| f.constant(Type::I32, count)));
        let is_mixed = ops.iter().any(|&op| op != ops[0]);
        if is_mixed {
            // A difference is the sum with the sign flipped.
            let bits = ty.as_integers();
            let signs = f.constant_lanes(bits, |at| {
                u128::from(ops[at as usize] == Op::FSub) << (ty.lane().bits() - 1)
            });
            let integers = self.add(f, pack.place, Inst::new(Op::Bitcast, bits, &[args[1]]));
            let flipped = self.add(f, pack.place, Inst::new(Op::Xor, bits, &[integers, signs]));
            args[1] = self.add(f, pack.place, Inst::new(Op::Bitcast, ty, &[flipped]));
        }
        self.add(
            f,
            pack.place,
            Inst::new(if is_mixed { Op::FAdd } else { ops[0] }, ty, &args).with_flags(flags),
        )
    }

    fn gather(&mut self, f: &mut Function, place: Value, lanes: &[Value]) -> Value {
        let ty = f.ty(lanes[0]).times(lanes.len() as u32).expect("a type of lanes");
        if let Some(bits) = lanes.iter().map(|&lane| f.as_bits(lane)).collect::<Option<Vec<u128>>>() {
            return f.constant_lanes(ty, |at| bits[at as usize]);
        }
        if lanes.iter().all(|&lane| lane == lanes[0]) {
            return self.add(f, place, Inst::new(Op::Splat, ty, &lanes[..1]));
        }
        if ty.bits() > INSERTION_BITS {
            let halves: Args =
                lanes.chunks(lanes.len() / 2).map(|half| self.gather(f, place, half)).collect();
            return self.add(f, place, Inst::new(Op::Concat, ty, &halves));
        }
        let empty = f.undef(ty);
        lanes.iter().zip(0..).fold(empty, |vector, (&scalar, at)| {
            self.add(f, place, Inst::new(Op::InsertLane(at), ty, &[vector, scalar]))
        })
    }

    fn add(&mut self, f: &mut Function, place: Value, inst: Inst) -> Value {
        let value = f.create(f[place].block, inst.at(f[place].loc));
        self.added.push((place, value));
        value
    }
}

/// One access for those of all the lanes.
fn whole_access(f: &Function, lanes: &[Value]) -> Access {
    let accesses = lanes.iter().filter_map(|&lane| match f[lane].op {
        Op::Load(access) | Op::Store(access) => Some(access),
        _ => None,
    });
    accesses
        .reduce(|all, next| Access { tag: all.tag.union(next.tag), ..all })
        .expect("the lanes are accesses")
}
