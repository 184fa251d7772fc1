//! Dependences between the accesses of a loop, with their distances in iterations.
//!
//! An address is taken apart into a linear form: a sum of multiples of other values, a constant, and a stride
//! for each iteration. Two addresses that differ only in their constants meet at distances that follow by
//! division (the strong SIV test of Goff, Kennedy and Tseng, "Practical dependence testing", 1991). For any
//! other two, alias analysis says whether they can meet at all.
//!
//! Addresses wrap, so two that are found never to meet may do so after walking round the whole address space.
//! That takes thousands of iterations at the least, and no transformation moves an access so far.

use smallvec::SmallVec;

use super::{Aliases, Location};
use crate::ir::{Block, Function, Op, Symbol, Value};

/// How many instructions one address is traced through.
const BUDGET: u32 = 40;
const LARGEST_STRIDE: u64 = 1 << 20;

/// In which iterations a second access may touch what a first one did, counted from the first one's.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Distances {
    pub same_iteration: bool,
    /// The least and the greatest distance, both positive.
    pub later: Option<(u32, u32)>,
    /// The addresses show this, and not a promise of the source.
    pub is_by_addresses: bool,
}

impl Distances {
    pub const NEVER: Distances = Distances { same_iteration: false, later: None, is_by_addresses: false };
    pub const ANY: Distances =
        Distances { same_iteration: true, later: Some((1, u32::MAX)), is_by_addresses: false };
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Term {
    Symbol(Symbol),
    Value(Value),
}

/// A load or a store of a loop, with its address as a linear form.
pub struct Reference {
    location: Location,
    writes: bool,
    terms: SmallVec<[(Term, i64); 4]>,
    constant: i64,
    /// What the induction variables in it add on each iteration.
    stride: i64,
    /// An iteration changes it in no other way.
    is_regular: bool,
}

/// The dependences along one way round a loop.
pub struct Dependences<'a> {
    f: &'a Function,
    aliases: &'a Aliases<'a>,
    blocks: &'a [Block],
    /// The index of the latch among the header's predecessors.
    back_edge: usize,
}

impl<'a> Dependences<'a> {
    /// `blocks` are those that an iteration may run, with the header first and the latch last.
    pub fn new(f: &'a Function, aliases: &'a Aliases<'a>, blocks: &'a [Block]) -> Dependences<'a> {
        Dependences { f, aliases, blocks, back_edge: f.pred_index(blocks[0], blocks[blocks.len() - 1]) }
    }

    /// What an instruction writes or what it reads, if that is known.
    pub fn reference(&self, access: Value, writes: bool) -> Option<Reference> {
        let location = if writes {
            Location::scoped_write(self.f, access)
        } else {
            Location::scoped_read(self.f, access)
        };
        let location = location?.within(self.f.scopes_around(self.blocks[0]));
        let mut reference = Reference {
            location,
            writes,
            terms: SmallVec::new(),
            constant: location.offset,
            stride: 0,
            is_regular: true,
        };
        self.trace(&mut reference, location.base, 1, &mut { BUDGET });
        reference.terms.retain(|term| term.1 != 0);
        reference.terms.sort_unstable();
        reference.is_regular &= reference.stride.unsigned_abs() < LARGEST_STRIDE;
        Some(reference)
    }

    /// When `second` has to stay after `first`, if it comes after it at all.
    pub fn between(&self, first: &Reference, second: &Reference) -> Distances {
        if !first.writes && !second.writes {
            return Distances::NEVER;
        }
        let sizes = first.location.size.zip(second.location.size).filter(|_| first.terms == second.terms);
        let Some((first_size, second_size)) = sizes.filter(|sizes| sizes.0.max(sizes.1) < LARGEST_STRIDE)
        else {
            return self.by_aliases(first, second);
        };
        let gap = self.f.pointer.normalize(second.constant.wrapping_sub(first.constant));
        // The accesses overlap if the second lies this far after the first.
        let (lowest, highest) = (1 - second_size as i64, first_size as i64 - 1);
        let same_iteration = (lowest..=highest).contains(&gap);
        let is_regular = first.is_regular && second.is_regular;
        let later = match is_regular.then_some(first.stride) {
            _ if first.stride != second.stride || gap.unsigned_abs() >= 1 << 30 => {
                return self.by_aliases(first, second);
            }
            None => self.by_aliases(first, second).later,
            Some(0) => Distances::ANY.later.filter(|_| same_iteration),
            Some(stride) => {
                let (near, far) =
                    if stride > 0 { (lowest - gap, highest - gap) } else { (gap - highest, gap - lowest) };
                let (least, most) =
                    ((near + stride.abs() - 1).div_euclid(stride.abs()).max(1), far.div_euclid(stride.abs()));
                (least <= most).then_some((least as u32, most as u32))
            }
        };
        match same_iteration || later.is_some() {
            true => Distances { same_iteration, later, is_by_addresses: is_regular },
            false => Distances::NEVER,
        }
    }

    fn by_aliases(&self, first: &Reference, second: &Reference) -> Distances {
        match self.may_meet(first, second) {
            true if self.f[self.blocks[0]].hints.is_independent => {
                Distances { later: None, ..Distances::ANY }
            }
            true => Distances::ANY,
            false => Distances::NEVER,
        }
    }

    /// A store gives memory a new type, so types only tell that a load does not read what a store wrote.
    fn may_meet(&self, first: &Reference, second: &Reference) -> bool {
        let (a, b) = (&first.location, &second.location);
        let may_meet = if second.writes { Aliases::may_share_object } else { Aliases::may_ever_feed };
        may_meet(self.aliases, self.f, a, b) && ![a, b].iter().any(|it| self.aliases.is_read_only(self.f, it))
    }

    /// Adds a multiple of a value to the form.
    fn trace(&self, form: &mut Reference, value: Value, factor: i64, budget: &mut u32) {
        let (f, value) = (self.f, self.f.resolve(value));
        *budget = budget.saturating_sub(1);
        let constant = f[value].args.get(1).and_then(|&right| f.as_const(f.resolve(right)));
        match (f[value].op, &f[value].args[..], constant) {
            (Op::Const(bits), ..) => form.constant = form.constant.wrapping_add(bits.wrapping_mul(factor)),
            (Op::Global(symbol, offset), ..) => {
                form.constant = form.constant.wrapping_add(offset.wrapping_mul(factor));
                form.add(Term::Symbol(symbol), factor);
            }
            (op @ (Op::Add | Op::PtrAdd | Op::Sub), &[a, b], _) if *budget > 0 => {
                self.trace(form, a, factor, budget);
                self.trace(form, b, if op == Op::Sub { factor.wrapping_neg() } else { factor }, budget);
            }
            (Op::Mul, &[a, _], Some(times)) if *budget > 0 => {
                self.trace(form, a, factor.wrapping_mul(times), budget)
            }
            (Op::Shl, &[a, _], Some(count @ 0..64)) if *budget > 0 => {
                self.trace(form, a, factor << count, budget)
            }
            _ if f[value].op.is_floating() || !self.blocks.contains(&f[value].block) => {
                form.add(Term::Value(value), factor)
            }
            (_, args, _) => {
                let step = self.step_of(value);
                form.stride = form.stride.wrapping_add(step.unwrap_or(0).wrapping_mul(factor));
                form.is_regular &= step.is_some();
                match args.len() == 2 && step.is_some() {
                    true => self.trace(form, args[1 - self.back_edge], factor, budget),
                    false => form.add(Term::Value(value), factor),
                }
            }
        }
    }

    /// The constant that each iteration adds to a φ of the header.
    fn step_of(&self, phi: Value) -> Option<i64> {
        let f = self.f;
        if !f[phi].is_phi() || f[phi].block != self.blocks[0] {
            return None;
        }
        let (mut value, mut step) = (f.resolve(f[phi].args[self.back_edge]), 0i64);
        for _ in 0..BUDGET {
            if value == phi {
                return Some(step);
            }
            let (Op::Add | Op::PtrAdd, &[from, by]) = (f[value].op, &f[value].args[..]) else { break };
            (value, step) = (f.resolve(from), step.wrapping_add(f.as_const(f.resolve(by))?));
        }
        None
    }
}

impl Reference {
    fn add(&mut self, term: Term, factor: i64) {
        match self.terms.iter_mut().find(|known| known.0 == term) {
            Some(known) => known.1 = known.1.wrapping_add(factor),
            None => self.terms.push((term, factor)),
        }
    }
}
