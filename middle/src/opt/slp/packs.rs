//! Packs: scalars, one for each lane, that one vector stands for.
//!
//! The members of a computed pack lie in one block, and its instruction goes before the last of them. Each
//! operand comes before its user in every lane, so the operands' packs come earlier still.

use cranelift_entity::SecondaryMap;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::seeds::Seed;
use super::{Order, is_plain};
use crate::analysis::{Aliases, Frequencies, Location, Uses};
use crate::ir::{Access, Args, Function, Inst, Op, Type, Value, eval};

pub(super) type Lanes = SmallVec<[Value; 4]>;

/// The most packs that grow from the seeds of one block.
const MAX_PACKS: usize = 96;
/// The vector code may cost this share of the scalar code that it makes dead.
const MAX_SHARE: f32 = 0.8;

enum Kind {
    /// The members' own operation, on these packs.
    Computed(SmallVec<[usize; 2]>),
    Loaded,
    /// Put together from the scalars, which stay.
    Gathered,
}

struct Pack {
    lanes: Lanes,
    kind: Kind,
    /// The instruction before which its code goes.
    place: Value,
}

pub(super) struct Forest<'a> {
    order: &'a Order,
    aliases: &'a Aliases<'a>,
    seeds: Vec<Seed>,
    /// For each seed, the pack that it stores.
    roots: Vec<usize>,
    packs: Vec<Pack>,
    known: FxHashMap<Lanes, usize>,
}

impl<'a> Forest<'a> {
    pub(super) fn grow(
        f: &Function,
        order: &'a Order,
        aliases: &'a Aliases,
        mut seeds: Vec<Seed>,
    ) -> Forest<'a> {
        seeds.truncate(MAX_PACKS / 4);
        let mut forest =
            Forest { order, aliases, seeds, roots: vec![], packs: vec![], known: FxHashMap::default() };
        for index in 0..forest.seeds.len() {
            let seed = &forest.seeds[index];
            let root = forest.pack(f, seed.stored(f), order.last(&seed.stores));
            forest.roots.push(root);
        }
        forest
    }

    /// The pack of these scalars, for a user whose code goes before `user`.
    fn pack(&mut self, f: &Function, lanes: Lanes, user: Value) -> usize {
        if let Some(&known) = self.known.get(&lanes) {
            return known;
        }
        let (index, first) = (self.packs.len(), &f[lanes[0]]);
        self.packs.push(Pack { lanes: lanes.clone(), kind: Kind::Gathered, place: user });
        if index >= MAX_PACKS
            || !are_alike(f, &lanes)
            || (matches!(first.op, Op::Load(_)) && !self.can_load(f, &lanes))
        {
            return index;
        }
        self.known.insert(lanes.clone(), index);
        let place = self.order.last(&lanes);
        let column = |operand: usize| lanes.iter().map(|&lane| f[lane].args[operand]).collect::<Lanes>();
        let kind = match first.op {
            Op::Load(_) => Kind::Loaded,
            Op::Phi => {
                let edges = f[first.block].preds.iter().enumerate();
                Kind::Computed(
                    edges.map(|(edge, &pred)| self.pack(f, column(edge), f.terminator(pred))).collect(),
                )
            }
            op if op.is_commutative() => {
                Kind::Computed(matched_operands(f, &lanes).map(|side| self.pack(f, side, place)).into())
            }
            op => {
                let operands = if is_shift(op) { 1 } else { first.args.len() };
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

    pub(super) fn pays(&self, f: &Function, uses: &Uses, frequencies: &Frequencies) -> bool {
        let weighted = |value: Value, cost: f32| cost * frequencies.block(f[value].block);
        let scalar_cost = |value: Value| match f[value].op {
            Op::Phi => 0.0,
            // Half of them would be part of their user.
            Op::Load(_) => 0.5,
            _ => 1.0,
        };
        let stores = self.seeds.iter().map(|seed| weighted(seed.stores[0], 1.0));
        let added: f32 = self.packs.iter().map(|pack| weighted(pack.place, pack.cost(f))).chain(stores).sum();
        let saved: f32 =
            self.dying(f, uses).into_iter().map(|value| weighted(value, scalar_cost(value))).sum();
        added < MAX_SHARE * saved
    }

    /// The scalar instructions that the vector code makes dead.
    fn dying(&self, f: &Function, uses: &Uses) -> Vec<Value> {
        let members = |is_gathered| {
            let packs =
                self.packs.iter().filter(move |pack| matches!(pack.kind, Kind::Gathered) == is_gathered);
            packs.flat_map(|pack| pack.lanes.iter().copied())
        };
        let mut all: Vec<Value> =
            members(false).chain(self.seeds.iter().flat_map(|seed| seed.stores.iter().copied())).collect();
        all.sort_unstable();
        all.dedup();
        let mut dead: FxHashSet<Value> = all.iter().copied().collect();
        let has_other_user = |value: &Value| uses.of(*value).iter().any(|user| !dead.contains(user));
        let mut needed: Vec<Value> =
            all.iter().copied().filter(has_other_user).chain(members(true)).collect();
        while let Some(value) = needed.pop() {
            if dead.remove(&value) {
                needed.extend(f[value].operands());
            }
        }
        all.retain(|value| dead.contains(value));
        all
    }

    /// Makes the vector code. `additions` gets, for an instruction, those that are to stand before it.
    pub(super) fn emit(&self, f: &mut Function, additions: &mut SecondaryMap<Value, Vec<Value>>) {
        let mut emitter = Emitter { f, additions, packs: &self.packs, vectors: vec![None; self.packs.len()] };
        for (seed, &root) in self.seeds.iter().zip(&self.roots) {
            let (vector, last) = (emitter.vector(root), self.order.last(&seed.stores));
            let f = &mut *emitter.f;
            let (access, address) = (whole_access(f, &seed.stores), f[last].args[0]);
            f.rewrite(last, Op::Store(access), &[address, vector]);
            seed.stores.iter().filter(|&&store| store != last).for_each(|&store| f.remove(store));
        }
    }
}

impl Pack {
    /// Roughly how many instructions it takes.
    fn cost(&self, f: &Function) -> f32 {
        let first = &f[self.lanes[0]];
        match (&self.kind, first.op, first.ty) {
            (Kind::Gathered, ..) if self.lanes.iter().all(|&lane| f.as_bits(lane).is_some()) => 0.5,
            (Kind::Gathered, _, Type::F64) => 1.5,
            (Kind::Gathered, ..) if self.is_splat() => 2.0,
            (Kind::Gathered, ..) => 2.5 * self.lanes.len() as f32,
            (_, Op::Phi, _) => 0.0,
            (_, Op::Mul | Op::Shl | Op::LShr | Op::AShr, Type::I8) | (_, Op::Mul, Type::I32) => 7.0,
            (_, Op::SMin | Op::SMax | Op::UMin | Op::UMax, _) => 4.0,
            _ => 1.0,
        }
    }

    fn is_splat(&self) -> bool {
        self.lanes.iter().all(|&lane| lane == self.lanes[0])
    }
}

fn is_shift(op: Op) -> bool {
    matches!(op, Op::Shl | Op::LShr | Op::AShr)
}

/// Whether they are distinct instructions of one block that one vector instruction can stand for.
fn are_alike(f: &Function, lanes: &[Value]) -> bool {
    use Op::*;
    let first = &f[lanes[0]];
    let has_vector_form = match first.op {
        Load(_) => first.flags.is_empty(),
        Phi => f[first.block].preds.len() == 2,
        Shl | LShr | AShr => f.as_const(first.args[1]).is_some(),
        Add | Sub | Mul | And | Or | Xor | Neg | Not | SMin | SMax | UMin | UMax => true,
        FAdd | FSub | FMul | FDiv | FNeg | FAbs | FSqrt => true,
        SIntToFloat | FloatToSInt => first.ty.bits() == 32 && f.ty(first.args[0]).bits() == 32,
        _ => false,
    };
    let is_like_first = |(index, &lane): (usize, &Value)| {
        let inst = &f[lane];
        let same_operation = match (inst.op, first.op) {
            (Load(_), Load(_)) => inst.flags.is_empty(),
            (Phi, Phi) => true,
            (op, other) => {
                op == other
                    && f.ty(inst.args[0]) == f.ty(first.args[0])
                    && (!is_shift(op) || inst.args[1] == first.args[1])
            }
        };
        same_operation && inst.block == first.block && is_plain(f, lane) && !lanes[..index].contains(&lane)
    };
    has_vector_form && lanes.iter().enumerate().all(is_like_first)
}

/// The left and the right operands, with those of a lane exchanged if they then fit the first lane's better.
fn matched_operands(f: &Function, lanes: &[Value]) -> [Lanes; 2] {
    let likeness = |a: Value, b: Value| match (f[a].op, f[b].op) {
        _ if a == b => 3,
        (Op::Load(_), Op::Load(_)) => 1 + u8::from(f[a].args[0] == f[b].args[0]),
        (first, second) => u8::from(first == second),
    };
    let model = &f[lanes[0]].args;
    let fit = |left, right| likeness(model[0], left) + likeness(model[1], right);
    let pairs = lanes.iter().map(|&lane| (f[lane].args[0], f[lane].args[1]));
    let (left, right) = pairs.map(|(a, b)| if fit(b, a) > fit(a, b) { (b, a) } else { (a, b) }).unzip();
    [left, right]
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

struct Emitter<'a> {
    f: &'a mut Function,
    additions: &'a mut SecondaryMap<Value, Vec<Value>>,
    packs: &'a [Pack],
    vectors: Vec<Option<Value>>,
}

impl Emitter<'_> {
    fn vector(&mut self, index: usize) -> Value {
        if let Some(vector) = self.vectors[index] {
            return vector;
        }
        let pack = &self.packs[index];
        let first = self.f[pack.lanes[0]].clone();
        let ty = first.ty.vector().expect("a type of lanes");
        let vector = match &pack.kind {
            Kind::Gathered => self.gather(pack, ty),
            Kind::Loaded => self.add(pack, Op::Load(whole_access(self.f, &pack.lanes)), ty, &first.args),
            Kind::Computed(operands) if first.is_phi() => {
                let phi = self.add(pack, Op::Phi, ty, &[]);
                self.vectors[index] = Some(phi);
                self.f[phi].args = operands.iter().map(|&operand| self.vector(operand)).collect();
                phi
            }
            Kind::Computed(operands) => {
                let mut args: Args = operands.iter().map(|&operand| self.vector(operand)).collect();
                // The way through a φ may have led back here.
                if let Some(vector) = self.vectors[index] {
                    return vector;
                }
                if let Some(count) =
                    first.args.get(1).and_then(|&count| self.f.as_const(count)).filter(|_| is_shift(first.op))
                {
                    args.push(self.f.constant(Type::I32, count));
                }
                self.add(pack, first.op, ty, &args)
            }
        };
        self.vectors[index] = Some(vector);
        vector
    }

    fn gather(&mut self, pack: &Pack, ty: Type) -> Value {
        if let Some(bits) = eval::from_lanes(ty, |lane| self.f.as_bits(pack.lanes[lane as usize])) {
            return self.f.constant_bits(ty, bits);
        }
        let splat = self.add(pack, Op::Splat, ty, &pack.lanes[..1]);
        let others = pack.lanes.iter().zip(0..).filter(|pair| *pair.0 != pack.lanes[0]);
        others.fold(splat, |vector, (&scalar, lane)| {
            self.add(pack, Op::InsertLane(lane), ty, &[vector, scalar])
        })
    }

    fn add(&mut self, pack: &Pack, op: Op, ty: Type, args: &[Value]) -> Value {
        let Inst { block, loc, .. } = self.f[pack.place];
        let value = self.f.create(block, Inst::new(op, ty, args).at(loc));
        self.additions[pack.place].push(value);
        value
    }
}
