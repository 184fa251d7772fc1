//! The order in which the accesses of a batch have to happen.
//!
//! A batch does all the lanes of one access before any lane of the next. So where an access of one iteration meets one of
//! a later iteration of the batch, the first has to be emitted first, wherever the two stand in the body. Only iterations
//! less than a batch apart matter, so the GCD test (Banerjee, "Dependence analysis for supercomputing", 1988) is run for
//! each of those distances. It then separates the columns of an array without knowing any bounds. Whatever it leaves in
//! doubt is compared at run time.

use smallvec::{SmallVec, smallvec};

use super::{Array, Outcome, Plan, Reference, Walk};
use crate::analysis::{Affine, Atom};
use crate::ir::Function;
use crate::opt::loops::checks::{self, Check};

/// A load that overlaps a store of so few batches ago finds it still on its way to the cache.
const RECENT_BATCHES: i64 = 2;
/// Accesses so many bytes apart are taken to be in one array.
const NEAR: u64 = 1 << 14;

#[derive(Default)]
pub(in super::super) struct Order {
    /// For each reference, those that come before it.
    pub(in super::super) after: Vec<SmallVec<[usize; 2]>>,
    pub(in super::super) checks: Vec<Check>,
    /// How many loads need parts of two recent stores.
    pub(in super::super) stalls: u32,
    /// The distances between arrays that have to lie outside these ranges.
    distances: Vec<(Affine, i64, i64)>,
}

/// In which iterations of a batch the second access of a pair may meet the first, counted from the first one's.
#[derive(Clone, Copy, Default)]
struct Meetings {
    earlier: bool,
    same: bool,
    later: bool,
}

const DEPENDENT: &str = "an iteration may depend on another through memory";

impl Order {
    pub(in super::super) fn new(
        f: &Function,
        plan: &Plan,
        lanes: u32,
        register_bytes: i64,
        most_checks: usize,
    ) -> Outcome<Order> {
        let references = &plan.references;
        let mut order = Order { after: vec![smallvec![]; references.len()], ..Order::default() };
        for condition in plan.arrays.iter().flat_map(|array| &array.conditions) {
            order.require(smallvec![condition.clone()])?;
        }
        // The stores of a group go out together, when the last one's turn comes.
        let turn = |index: usize| {
            let is_member = |it: &Reference| it.writes && matches!(it.walk, Walk::Group { .. });
            let array = |it: &Reference| it.place.map(|place| place.0);
            let own = Some(&references[index]).filter(|it| is_member(it));
            own.and_then(|own| references.iter().rposition(|it| is_member(it) && array(it) == array(own)))
                .unwrap_or(index)
        };
        let turns: Vec<usize> = (0..references.len()).map(turn).collect();
        for (second, later) in references.iter().enumerate() {
            // The lanes of one store go in order, but not if an inner loop repeats it.
            for (first, earlier) in references.iter().enumerate().take(second + usize::from(plan.is_outer()))
            {
                let is_overtaken = turns[second] < turns[first];
                let pair = Pair { f, plan, earlier, later, is_overtaken, lanes: lanes.into() };
                let (forward, backward) = pair.resolve(&mut order)?;
                if order.checks.len() + order.distances.len() > most_checks {
                    return Err("too many of its arrays may overlap");
                }
                order.after[second].extend((forward && first != second).then_some(first));
                order.after[first].extend(backward.then_some(second));
                order.stalls += u32::from(pair.stalls(register_bytes));
            }
        }
        for (distance, low, high) in std::mem::take(&mut order.distances) {
            order.require(smallvec![distance.shifted(-high - 1), distance.scaled(-1).shifted(low - 1)])?;
        }
        Ok(order)
    }

    pub(in super::super) fn require(&mut self, check: Check) -> Outcome<()> {
        checks::require(&mut self.checks, check).ok_or(DEPENDENT)
    }

    /// Whether no other access may touch the same bytes within a batch.
    pub(in super::super) fn is_free(&self, reference: usize) -> bool {
        self.after[reference].is_empty() && !self.after.iter().any(|others| others.contains(&reference))
    }
}

struct Pair<'a> {
    f: &'a Function,
    plan: &'a Plan<'a>,
    earlier: &'a Reference,
    later: &'a Reference,
    /// The earlier one has to wait for the rest of its group.
    is_overtaken: bool,
    lanes: i64,
}

impl Pair<'_> {
    /// Whether the earlier access has to come first, and whether the later one has to.
    fn resolve(&self, order: &mut Order) -> Outcome<(bool, bool)> {
        let (f, plan, earlier, later) = (self.f, self.plan, self.earlier, self.later);
        let aliases = &plan.facts.aliases;
        if !(earlier.writes || later.writes)
            || !aliases.may_share_object(f, &earlier.location, &later.location)
            || [earlier, later].iter().any(|it| aliases.is_read_only(f, &it.location))
        {
            return Ok((false, false));
        }
        let (store, load) = if earlier.writes { (earlier, later) } else { (later, earlier) };
        // Where types say that the load never reads what the store wrote, it only must not come too late.
        let is_unfed =
            !load.writes && !plan.is_outer() && !aliases.may_ever_feed(f, &store.location, &load.location);
        let in_doubt = match (plan.body.hints(f).is_independent, is_unfed) {
            (_, true) => Some((later.writes, earlier.writes)),
            (true, _) => Some((true, false)).filter(|_| !self.is_overtaken),
            _ => None,
        };
        let Some(((a, from), (b, to))) = earlier.place.zip(later.place) else {
            return in_doubt.ok_or(DEPENDENT);
        };
        let (first, second) = (&plan.arrays[a], &plan.arrays[b]);
        let distance = second.form.start().minus(&first.form.start()).shifted(to.wrapping_sub(from));
        let free = self.free_terms(first, second, &distance);
        let modulus = free.iter().fold(0, |all, term| gcd(all, term.1.unsigned_abs()));
        let modulus =
            if first.is_exact && second.is_exact { modulus } else { modulus & modulus.wrapping_neg() };
        let step =
            plan.near_stride(b).filter(|_| distance.constant().unsigned_abs() < 1 << 40 && modulus < 1 << 40);
        if let Some(met) = step.map(|step| self.meetings(distance.constant(), step, modulus as i64)) {
            match plan.is_outer() {
                true if !met.earlier && !met.later => return Ok((met.same, false)),
                false if !met.earlier || modulus == 0 => return Ok((met.same || met.later, met.earlier)),
                _ => {}
            }
        }
        if let Some(promised) = in_doubt {
            return Ok(promised);
        }
        let is_in_step = first.stride == second.stride;
        match step {
            Some(step) if is_in_step && !plan.is_outer() => {
                self.keep_distance(order, &distance, step);
                return Ok((!self.is_overtaken, self.is_overtaken));
            }
            Some(step)
                if is_in_step && let Some(row) = self.common_row(first, second, &free, &distance, step) =>
            {
                let reach =
                    distance.constant().abs() + step.abs() * self.lanes + earlier.size().max(later.size());
                order.require(smallvec![row.shifted(-reach)])?
            }
            _ if is_in_step && first.base == second.base && self.is_between_rows(first) => {
                self.keep_to_rows(order, first)?
            }
            _ if a == b => return Err(DEPENDENT),
            _ => {
                let is_apart = first.base != second.base;
                let [ours, theirs] = [earlier, later]
                    .map(|it| if is_apart { self.hull(order, it) } else { self.range(order, it, true) });
                let ([low, high], [other_low, other_high]) = (ours?, theirs?);
                order.require(smallvec![other_low.minus(&high), low.minus(&other_high)])?;
                return Ok((false, false));
            }
        }
        Ok((true, false))
    }

    /// The terms by which the addresses may differ when the iterations' distance is given.
    fn free_terms(
        &self,
        first: &Array,
        second: &Array,
        distance: &Affine,
    ) -> Vec<(SmallVec<[Atom; 2]>, i64)> {
        let outer = Atom::Iteration(self.plan.body.id);
        let drift = second.stride.minus(&first.stride).times(&outer.into());
        let inner = [first, second].into_iter().flat_map(|array| array.form.variable_terms());
        let inner = inner.filter(|term| matches!(term.0[0], Atom::Iteration(_)) && term.0[0] != outer);
        let all = distance.variable_terms().chain(drift.variable_terms()).chain(inner);
        all.map(|term| (term.0.into(), term.1)).collect()
    }

    /// The addresses differ by `gap`, a `step` for each iteration between them, and any multiple of `modulus`.
    fn meetings(&self, gap: i64, step: i64, modulus: i64) -> Meetings {
        let meets = |iterations: i64| {
            let past_lowest = gap + step * iterations + self.later.size() - 1;
            let past_lowest = if modulus == 0 { past_lowest } else { past_lowest.rem_euclid(modulus) };
            (0..self.earlier.size() + self.later.size() - 1).contains(&past_lowest)
        };
        Meetings {
            earlier: (1..self.lanes).any(|apart| meets(-apart)),
            same: meets(0),
            later: (1..self.lanes).any(meets),
        }
    }

    /// Demands that the later access meets the earlier one in no earlier iteration of its batch or, if it is to go
    /// first, in none but those.
    fn keep_distance(&self, order: &mut Order, distance: &Affine, step: i64) {
        let (reach, gap) = (step * (self.lanes - 1), distance.constant());
        let (near, far) = if self.is_overtaken { (0, -reach) } else { (step, reach) };
        let low = (near.min(far) - self.later.size() + 1).wrapping_sub(gap);
        let high = (near.max(far) + self.earlier.size() - 1).wrapping_sub(gap);
        let variable = distance.shifted(gap.wrapping_neg());
        // The arrays of one struct are too far apart to share a range, which would rule out all that lies between them.
        let is_near =
            |known: &&mut (Affine, i64, i64)| known.0 == variable && known.1.abs_diff(low) <= NEAR / 16;
        match order.distances.iter_mut().find(is_near) {
            Some(known) => (known.1, known.2) = (known.1.min(low), known.2.max(high)),
            None => order.distances.push((variable, low, high)),
        }
    }

    /// The symbolic length of a row, if the addresses differ by whole rows and the lanes lie in different columns.
    fn common_row(
        &self,
        first: &Array,
        second: &Array,
        free: &[(SmallVec<[Atom; 2]>, i64)],
        distance: &Affine,
        step: i64,
    ) -> Option<Affine> {
        let is_common = |atom: &&Atom| {
            !matches!(atom, Atom::Iteration(_)) && free.iter().all(|term| term.0.contains(atom))
        };
        let atom = *free.first()?.0.iter().find(is_common)?;
        let factor = free.iter().fold(0, |all, term| gcd(all, term.1.unsigned_abs()));
        let met = self.meetings(distance.constant(), step, 0);
        (first.is_exact && second.is_exact && !met.earlier && !met.later && factor < 1 << 30)
            .then(|| Affine::from(atom).scaled(factor as i64))
    }

    /// Whether an iteration moves on by more than any inner loop's does.
    fn is_between_rows(&self, array: &Array) -> bool {
        self.plan.is_outer() && array.stride.as_constant().is_none_or(|stride| stride > self.earlier.size())
    }

    /// Demands that all which one iteration touches with the two accesses lies within its stride.
    fn keep_to_rows(&self, order: &mut Order, array: &Array) -> Outcome<()> {
        let ranges = [self.range(order, self.earlier, false)?, self.range(order, self.later, false)?];
        for (low, high) in [(0, 1), (1, 0)] {
            let width = ranges[high][1].minus(&ranges[low][0]);
            order.require(smallvec![array.stride.minus(&width)])?;
        }
        Ok(())
    }

    /// The range of an access together with those near it, so that one check serves them all.
    fn hull(&self, order: &mut Order, reference: &Reference) -> Outcome<[Affine; 2]> {
        let base = |it: &Reference| it.place.map(|place| self.plan.arrays[place.0].base);
        let mut hull = self.range(order, reference, true)?;
        let fellows = self.plan.references.iter().filter(|it| base(it) == base(reference));
        let mut others: Vec<[Affine; 2]> =
            fellows.filter_map(|it| self.range(&mut Order::default(), it, true).ok()).collect();
        loop {
            let before = others.len();
            others.retain(|other| {
                let beyond = [0, 1].map(|end| other[end].minus(&hull[end]).as_constant());
                let [Some(low), Some(high)] = beyond else { return true };
                let touch = |a: &[Affine; 2], b: &[Affine; 2]| {
                    a[1].minus(&b[0]).as_constant().is_some_and(|overlap| overlap >= 0)
                };
                let is_near = low.unsigned_abs() <= NEAR || (touch(&hull, other) && touch(other, &hull));
                if is_near {
                    hull = [hull[0].shifted(low.min(0)), hull[1].shifted(high.max(0))];
                }
                !is_near
            });
            if others.len() == before {
                return Ok(hull);
            }
        }
    }

    /// The lowest address of an access and the one past its highest, in all iterations of the loop or in its first.
    fn range(&self, order: &mut Order, reference: &Reference, is_whole: bool) -> Outcome<[Affine; 2]> {
        let (index, offset) = reference.place.ok_or(DEPENDENT)?;
        let (plan, array) = (self.plan, &self.plan.arrays[index]);
        let loops = array.form.loops().into_iter().filter(|&id| is_whole || id != plan.body.id);
        let access = (&array.form.shifted(offset), reference.size());
        checks::range(self.f, &plan.body, access, loops, &mut order.checks).ok_or(DEPENDENT)
    }

    /// Whether a vector load takes some of its bytes from a recent vector store, and not all.
    fn stalls(&self, register_bytes: i64) -> bool {
        let (store, load) =
            if self.earlier.writes { (self.earlier, self.later) } else { (self.later, self.earlier) };
        let Some(((array, written), (other, read))) = store.place.zip(load.place) else { return false };
        let step = self.plan.near_stride(array).filter(|_| store.writes && !load.writes && array == other);
        step.is_some_and(|step| {
            let (behind, batch) = ((written - read) * step.signum(), step.abs() * self.lanes);
            step.abs() == store.size()
                && (1..RECENT_BATCHES * batch).contains(&behind)
                && behind % batch.min(register_bytes) != 0
        })
    }
}

fn gcd(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { gcd(b, a % b) }
}
