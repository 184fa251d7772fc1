//! Loop interchange (Allen and Kennedy, "Automatic loop interchange", 1984): a nest of two loops whose inner one goes down
//! columns gets a copy in which they have changed places, so that it goes along rows.
//!
//! The copy runs the same iterations in another order. That is right if no element that is written is reached both by an
//! iteration and by one that is later in one loop and earlier in the other. So an array that is written must be touched at
//! one subscript, which either ignores a loop or gives each iteration an element of its own. What is in doubt is tested
//! before the nest, and the copy's accesses get alias scopes that say what the tests have shown.

use rustc_hash::FxHashMap;
use smallvec::smallvec;

use super::checks::{self, Check};
use super::with_loops;
use crate::analysis::{Address, Affine, Aliases, Atom, Counted, Induction, Location, Loop, Shaped, Uses};
use crate::diagnostics::Kind;
use crate::ir::{AliasScope, Block, Builder, Function, Inst, Level, Odds, Op, Type, Value};
use crate::pass::{Changed, Context};

const MAX_SIZE: usize = 120;
const MAX_CHECKS: usize = 24;
/// With fewer iterations in either loop, the columns stay in the cache or the rows are too short to pay for a loop.
const LEAST_ITERATIONS: i64 = 16;
/// An access that moves on by so many bytes needs a new line of the cache every time.
const LINE: u64 = 64;
const PASSES: f32 = 0.95;

pub(crate) fn run(f: &mut Function, context: &mut Context) -> Changed {
    if context.level != Level::O3 {
        return Changed::Nothing;
    }
    with_loops(f, context, |f, context, loops| {
        let nests: Vec<Nest> = loops.iter().filter_map(|inner| Nest::around(f, context, inner)).collect();
        if nests.is_empty() {
            return Changed::Nothing;
        }
        let (aliases, uses) = (Aliases::compute(f, context.symbols), Uses::compute(f));
        let is_closed = |nest: &&Nest| {
            nest.outer
                .insts(f)
                .flat_map(|value| uses.of(value))
                .all(|&user| !nest.outer.is_invariant(f, user))
        };
        let plans: Vec<_> = nests
            .iter()
            .filter(is_closed)
            .filter_map(|nest| Some((nest, nest.checks(f, &aliases)?)))
            .collect();
        for (nest, checks) in &plans {
            let loc = f[f.terminator(nest.outer.latch)].loc;
            context.report(
                f,
                loc,
                Kind::Remark("loop-interchange"),
                "loop interchanged with the one in it".into(),
            );
            nest.add_copy(f, checks);
        }
        Changed::graph_if(!plans.is_empty())
    })
}

/// The accesses to one element.
struct Reference {
    accesses: Vec<(Value, Location)>,
    base: Atom,
    address: Affine,
    size: i64,
    writes: bool,
}

/// Two counted loops, of which the outer one only computes operands for the inner one's single block.
struct Nest<'a> {
    outer: Shaped<'a>,
    inner: Shaped<'a>,
    /// The outer loop's, then the inner one's.
    counts: [Counted; 2],
    /// The invariant predicates on the way to the inner loop, each with the truth that leads there.
    guards: Vec<(Value, bool)>,
    /// What an iteration of the inner loop and the way to it compute, apart from the induction variables.
    body: Vec<Value>,
    references: Vec<Reference>,
}

impl<'a> Nest<'a> {
    /// The nest, if the other order would touch at most half as many lines of the cache.
    fn around(f: &Function, context: &Context, inner: &Shaped<'a>) -> Option<Nest<'a>> {
        let outer = Shaped::of(f, inner.loops, inner.loops[inner.id].parent?)?;
        let depth = |&block: &Block| inner.loops.depth(block);
        let others = || outer.blocks().iter().filter(|&&block| block != inner.header);
        let is_hinted = |body: &Shaped| body.hints(f).stays_scalar || body.hints(f).unroll.is_some();
        let is_plain = inner.header == inner.latch
            && !is_hinted(inner)
            && !is_hinted(&outer)
            && outer.blocks().len() <= 6
            && others().all(|block| depth(block) == depth(&outer.header))
            && outer.exits(f).iter().all(|exit| exit.0 == outer.latch)
            && outer.insts(f).count() <= MAX_SIZE;
        is_plain.then_some(())?;
        let counts = [Counted::of(f, &outer)?, Counted::of(f, inner)?];
        counts.iter().all(|it| f.ty(it.counter.phi) <= f.pointer).then_some(())?;
        let mut nest =
            Nest { outer, inner: *inner, counts, guards: vec![], body: vec![], references: vec![] };
        for &block in outer.blocks() {
            let leads_in = context.dominators(f).dominates(block, inner.header);
            for &value in &f[block].insts {
                nest.admit(f, context, value, leads_in)?;
            }
        }
        let traffic = |id: Loop| -> u64 {
            let strides = nest.references.iter().map(|it| it.address.stride(id).as_constant());
            strides.map(|stride| stride.map_or(LINE, |stride| stride.unsigned_abs().min(LINE))).sum()
        };
        (traffic(inner.id) >= LINE && 2 * traffic(outer.id) <= traffic(inner.id)).then_some(nest)
    }

    /// Takes note of an instruction of the nest, unless the copy could not do what it does.
    fn admit(&mut self, f: &Function, context: &Context, value: Value, leads_in: bool) -> Option<()> {
        let (inst, outer, inner) = (&f[value], self.outer, self.inner);
        let is_invariant = |value: Value| outer.is_invariant(f, value);
        match inst.op {
            _ if inst.guard.is_some() => return None,
            Op::Phi => {
                let iv = Induction::of(f, &outer, value).or_else(|| Induction::of(f, &inner, value))?;
                return (is_invariant(iv.initial) && is_invariant(iv.step)).then_some(());
            }
            Op::Jump => return Some(()),
            Op::Branch(_) if [outer.latch, inner.latch].contains(&inst.block) => return Some(()),
            Op::Branch(_) if leads_in && is_invariant(inst.args[0]) => {
                let is_the_way = |&succ: &Block| {
                    f[succ].preds.len() == 1 && context.dominators(f).dominates(succ, inner.header)
                };
                self.guards.push((inst.args[0], f[inst.block].succs.iter().position(is_the_way)? == 0));
                return Some(());
            }
            Op::Load(details) | Op::Store(details) if leads_in && !inst.is_volatile() => {
                self.admit_access(f, value, details.offset.into())?
            }
            _ if f.is_speculable(value) || (leads_in && f.is_arithmetic(value)) => {}
            _ => return None,
        }
        self.body.extend(leads_in.then_some(value));
        Some(())
    }

    fn admit_access(&mut self, f: &Function, access: Value, offset: i64) -> Option<()> {
        let Address { base, form, is_exact, conditions } = Address::of(f, &self.outer, f[access].args[0])?;
        let (location, writes) = (self.outer.location(f, access)?, f.ty(access) == Type::Void);
        let (address, size) = (form.shifted(offset), location.size? as i64);
        let is_inner = f[access].block == self.inner.header;
        (is_exact && conditions.is_empty() && (is_inner || !writes)).then_some(())?;
        // A load before the inner loop does not see that loop's stores, so it stays a reference of its own.
        let is_same = |it: &&mut Reference| {
            (&it.address, it.size) == (&address, size) && f[it.accesses[0].0].block == f[access].block
        };
        match self.references.iter_mut().find(is_same) {
            Some(known) => {
                known.accesses.push((access, location));
                known.writes |= writes;
            }
            None => self.references.push(Reference {
                accesses: vec![(access, location)],
                base,
                address,
                size,
                writes,
            }),
        }
        Some(())
    }

    /// What must hold for the copy to be right and to pay.
    fn checks(&self, f: &Function, aliases: &Aliases) -> Option<Vec<Check>> {
        let (ids, mut all) = ([self.outer.id, self.inner.id], Vec::new());
        let repeats = [Affine::repeats(f, &self.outer, ids[0])?, Affine::repeats(f, &self.outer, ids[1])?];
        for repeats in &repeats {
            checks::require(&mut all, smallvec![repeats.shifted(1 - LEAST_ITERATIONS)])?;
        }
        for (index, written) in self.references.iter().enumerate().filter(|pair| pair.1.writes) {
            let strides = ids.map(|id| written.address.stride(id));
            let steps =
                strides.map(|it| it.as_constant().map_or(it, |stride| stride.saturating_abs().into()));
            let moving: Vec<&Affine> = steps.iter().filter(|step| step.as_constant() != Some(0)).collect();
            moving.first()?;
            for step in &moving {
                checks::require(&mut all, smallvec![step.shifted(-written.size)])?;
            }
            if moving.len() == 2 {
                let clears = |far: usize, near: usize| {
                    steps[far].minus(&steps[near].times(&repeats[near])).shifted(-written.size)
                };
                checks::require(&mut all, smallvec![clears(0, 1), clears(1, 0)])?;
            }
            for (_, other) in self.references.iter().enumerate().filter(|pair| pair.0 != index) {
                let meets = |ours: &Location| {
                    other.accesses.iter().any(|it| aliases.may_share_object(f, ours, &it.1))
                };
                if written.accesses.iter().any(|ours| meets(&ours.1)) {
                    (written.base != other.base).then_some(())?;
                    let [ours, theirs] = [written, other].map(|it| {
                        checks::range(f, &self.outer, (&it.address, it.size), it.address.loops(), &mut all)
                    });
                    let ([low, high], [other_low, other_high]) = (ours?, theirs?);
                    checks::require(&mut all, smallvec![other_low.minus(&high), low.minus(&other_high)])?;
                }
            }
        }
        (all.len() <= MAX_CHECKS).then_some(all)
    }

    fn add_copy(&self, f: &mut Function, checks: &[Check]) {
        let outer = &self.outer;
        let holds = outer.before(f, |b| {
            let mut tests: Vec<Value> = checks.iter().map(|check| checks::build(b, outer, check)).collect();
            tests.extend(
                self.guards.iter().map(|&(test, truth)| if truth { test } else { b.unary(Op::Not, test) }),
            );
            tests.into_iter().fold(b.func.boolean(true), |all, test| b.binary(Op::And, all, test))
        });
        let [entry, header, body, latch, done] = [(); 5].map(|()| f.add_block());
        f.rewrite(f.terminator(outer.preheader), Op::Branch(Odds::new(PASSES)), &[holds]);
        f[outer.preheader].succs.insert(0, entry);
        f[entry].preds.push(outer.preheader);

        let mut copies = FxHashMap::default();
        for (original, block) in [(&self.inner, header), (outer, body)] {
            for iv in Induction::all(f, original) {
                let phi = f.add_phi(block, f.ty(iv.phi), &[iv.initial]);
                let next = f.append(block, Inst { args: smallvec![phi, iv.step], ..f[iv.next].clone() });
                f[phi].args.push(next);
                copies.extend([(iv.phi, phi), (iv.next, next)]);
            }
        }
        for &value in &self.body {
            if !copies.contains_key(&value) {
                let mut inst = f[value].clone();
                inst.map_operands(|operand| copies.get(&operand).copied().unwrap_or(operand));
                copies.insert(value, f.append(body, inst));
            }
        }
        self.record_scopes(f, &copies, [header, body]);

        let mut b = Builder { loc: f[f.terminator(outer.latch)].loc, func: f, block: entry };
        b.jump(header);
        b.block = header;
        b.jump(body);
        for (counted, [block, again, after]) in
            self.counts.iter().zip([[body, body, latch], [latch, header, done]])
        {
            b.block = block;
            let goes_on = b.icmp(counted.goes_on.cond, copies[&counted.goes_on.left], counted.goes_on.right);
            b.branch(goes_on, Odds::UNKNOWN, again, after);
        }
        b.block = done;
        b.emit(Op::Jump, Type::Void, &[]);
        let exit = f[outer.latch].succs[usize::from(f[outer.latch].succs[0] == outer.header)];
        f[done].succs.push(exit);
        f.add_pred_like(exit, done, outer.latch, |arg| arg);
        // The original is left for short nests and overlapping arrays.
        f[self.inner.header].hints.stays_scalar = true;
        f[outer.header].hints.stays_scalar = true;
    }

    /// Gives each array that is written a pointer of its own, and all that are only read another.
    fn record_scopes(&self, f: &mut Function, copies: &FxHashMap<Value, Value>, headers: [Block; 2]) {
        let written = self.references.iter().filter(|it| it.writes).count();
        let family = (written < AliasScope::POINTERS.into()).then(|| f.add_scope_family(true)).flatten();
        let mut pointers = 1..;
        for reference in &self.references {
            let pointer = if reference.writes { pointers.next().expect("they never end") } else { 0 };
            for (access, _) in &reference.accesses {
                if let Op::Load(details) | Op::Store(details) = &mut f[copies[access]].op {
                    details.tag.scope =
                        family.map_or(AliasScope::NONE, |family| AliasScope::new(family, pointer));
                }
            }
        }
        headers.into_iter().for_each(|header| f[header].hints.within_scopes = family.map_or(0, |it| 1 << it));
    }
}
