//! Partial redundancy elimination for loads.
//!
//! A load whose clobber is a merge is looked up along each edge into that merge. Where every edge has the
//! value, from a store or an earlier load, a φ takes the load's place. Edges that lack it get a load of
//! their own, if that cannot fault and they are taken less often than the load ran. Across a loop's back
//! edge this keeps a location in a register from one iteration to the next.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::analysis::{Aliases, Dominators, Frequencies, Location, MemorySsa, Version};
use crate::ir::{Access, Block, Effects, Function, Inst, Op, Symbols, Type, Value};
use crate::pass::{Changed, Context};

/// How many merges one load is followed through, and how many edges each may have.
const MAX_DEPTH: u32 = 3;
const MAX_PREDS: usize = 6;
/// New loads may run this share of the times that the old one did.
const MAX_SHARE: f32 = 0.6;

/// Where a location's value comes from.
enum Source {
    Known(Value),
    /// A new load from this base on the edge between these blocks.
    Load(Value, Block, Block),
    /// A new φ of this block, with a source for each predecessor.
    Merge(Block, Vec<Source>),
}

pub(crate) fn run(f: &mut Function, context: &mut Context) -> Changed {
    let dominators = context.dominators(f);
    let memory = MemorySsa::compute(f, dominators, Aliases::compute(f, context.symbols));
    let mut finder = Finder {
        f,
        symbols: context.symbols,
        dominators,
        frequencies: context.frequencies(f),
        memory,
        loads: FxHashMap::default(),
    };
    let plans: Vec<(Value, Source)> = finder
        .index_loads()
        .into_iter()
        .filter_map(|(load, merge)| Some((load, finder.plan(load, merge)?)))
        .collect();
    f.interleave_iterations();
    let mut edges = FxHashMap::default();
    let merged: Vec<Value> =
        plans.iter().map(|(load, source)| realise(f, *load, source, &mut edges)).collect();
    for (&(load, _), value) in plans.iter().zip(merged) {
        f.replace(load, value);
    }
    Changed::graph_if(!edges.is_empty()).max(Changed::instructions_if(!plans.is_empty()))
}

struct Finder<'a> {
    f: &'a Function,
    symbols: &'a Symbols,
    dominators: &'a Dominators,
    frequencies: &'a Frequencies,
    memory: MemorySsa<'a>,
    /// The loads of each base, offset and type under each clobber.
    loads: FxHashMap<(Version, Value, i64, Type), SmallVec<[Value; 2]>>,
}

/// The state of the search for one load's value.
struct Query {
    ty: Type,
    /// How often new loads may still run.
    allowance: f32,
    /// Whether a load or a store was found to have the value on some edge.
    found: bool,
}

impl Finder<'_> {
    /// Fills the table, and gives the loads whose clobber is a merge.
    fn index_loads(&mut self) -> Vec<(Value, Block)> {
        let f = self.f;
        let mut candidates = Vec::new();
        for load in f.placed().filter(|&value| is_plain(f, value) && matches!(f[value].op, Op::Load(_))) {
            let Some(location) = Location::read_by(f, load) else { continue };
            let clobber = self.memory.clobber(f, self.memory.before(load), &location);
            let alike = self.loads.entry((clobber, location.base, location.offset, f.ty(load))).or_default();
            if alike.len() < MAX_PREDS {
                alike.push(load);
            }
            match clobber {
                Version::Merge(block) if f[load].args[0] == location.base => candidates.push((load, block)),
                _ => {}
            }
        }
        candidates
    }

    fn plan(&self, load: Value, merge: Block) -> Option<Source> {
        let f = self.f;
        let location = Location::read_by(f, load)?;
        let allowance = MAX_SHARE * self.frequencies.block(f[load].block);
        let mut query = Query { ty: f.ty(load), allowance, found: false };
        let is_certain = f[load].block == merge && self.runs_through(merge, load);
        self.merge(&mut query, merge, location, is_certain, 0).filter(|_| query.found)
    }

    /// Whether control that enters the block is sure to reach one of its instructions.
    fn runs_through(&self, block: Block, goal: Value) -> bool {
        let f = self.f;
        let may_stop = |value: Value| {
            f[value].op.is_protective()
                || (f[value].effects().contains(Effects::WRITES) && Location::written_by(f, value).is_none())
        };
        f[block].insts.iter().take(64).take_while(|&&value| !may_stop(value)).any(|&value| value == goal)
    }

    /// The value at the start of a join. `is_certain` says that the location is sure to be read from there.
    fn merge(
        &self,
        query: &mut Query,
        block: Block,
        location: Location,
        is_certain: bool,
        depth: u32,
    ) -> Option<Source> {
        let f = self.f;
        let base = &f[location.base];
        let is_translated = base.is_phi() && base.block == block;
        let is_above = base.block != block && self.dominators.dominates(base.block, block);
        if depth == MAX_DEPTH || f[block].preds.len() > MAX_PREDS || !(is_translated || is_above) {
            return None;
        }
        let sources = f[block].preds.iter().enumerate().map(|(index, &pred)| {
            let base = if is_translated { base.args[index] } else { location.base };
            let there = Location::new(f, base, location.offset, location.size, location.tag);
            let before = (query.allowance, query.found);
            self.at_end(query, pred, there, is_certain, depth)
                .filter(|_| there.base == base || before.0 == query.allowance)
                .or_else(|| {
                    (query.allowance, query.found) = before;
                    query.allowance -= self.frequencies.edge(pred, f.succ_index(pred, block));
                    let is_safe = is_certain || there.is_dereferenceable(f, self.symbols);
                    (is_safe && query.allowance >= 0.0).then_some(Source::Load(base, pred, block))
                })
        });
        Some(Source::Merge(block, sources.collect::<Option<_>>()?))
    }

    /// The value at the end of a block, if it is at hand on some path there.
    fn at_end(
        &self,
        query: &mut Query,
        block: Block,
        location: Location,
        is_certain: bool,
        depth: u32,
    ) -> Option<Source> {
        let f = self.f;
        let clobber = self.memory.clobber(f, self.memory.at_end(block), &location);
        let alike =
            self.loads.get(&(clobber, location.base, location.offset, query.ty)).into_iter().flatten();
        let loaded = alike.copied().find(|&load| self.dominators.dominates(f[load].block, block));
        let known = match (loaded, clobber) {
            (Some(load), _) => load,
            (None, Version::After(store)) if matches!(f[store].op, Op::Store(_)) && is_plain(f, store) => {
                let is_same =
                    Location::written_by(f, store)?.covers(&location) && f.ty(f[store].args[1]) == query.ty;
                is_same.then(|| f[store].args[1])?
            }
            (None, Version::Merge(join)) if f[join].preds.iter().all(|&pred| pred < join) => {
                let goes_on = join == block
                    && f[block].succs.len() == 1
                    && self.runs_through(block, f.terminator(block));
                let found_before = std::mem::replace(&mut query.found, false);
                let source = self
                    .merge(query, join, location, is_certain && goes_on, depth + 1)
                    .filter(|_| query.found);
                query.found |= found_before;
                return source;
            }
            _ => return None,
        };
        query.found = true;
        Some(Source::Known(known))
    }
}

fn is_plain(f: &Function, access: Value) -> bool {
    !f[access].is_volatile() && f[access].guard.is_none() && f[access].flags.is_empty()
}

/// Builds what the plan for `load` needs. `edges` has the blocks put on critical edges so far.
fn realise(
    f: &mut Function,
    load: Value,
    source: &Source,
    edges: &mut FxHashMap<(Block, Block), Block>,
) -> Value {
    match *source {
        Source::Known(value) => {
            if let (Op::Load(Access { tag, .. }), Op::Load(earlier)) = (f[load].op, &mut f[value].op) {
                earlier.tag = earlier.tag.union(tag);
            }
            value
        }
        Source::Load(base, from, to) => {
            let is_critical = f[from].succs.len() > 1;
            let block = if is_critical {
                *edges.entry((from, to)).or_insert_with(|| f.split_edge(from, to))
            } else {
                from
            };
            f.insert_before_terminator(
                block,
                Inst::new(f[load].op, f.ty(load), &[base]).at(f[load].loc.displaced()),
            )
        }
        Source::Merge(block, ref sources) => {
            let args: Vec<Value> = sources.iter().map(|source| realise(f, load, source, edges)).collect();
            f.add_phi(block, f.ty(load), &args)
        }
    }
}
