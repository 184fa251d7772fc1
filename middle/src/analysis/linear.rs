//! Addresses inside a loop as linear forms: a pointer, plus multiples of invariants and of induction
//! variables, plus a constant. All arithmetic is in the width of an address and wraps, so regrouping the
//! terms is exact.

use smallvec::SmallVec;

use super::{Induction, Shaped};
use crate::ir::{Builder, Function, Op, Value};

/// How many instructions one form is traced through.
const BUDGET: u32 = 32;

/// The part of a form that is not constant. Addresses that share it lie at fixed distances.
#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Linear {
    /// What the address points into.
    pub(crate) base: Value,
    /// Values with their factors, in rising order of value.
    pub(crate) terms: SmallVec<[(Value, i64); 4]>,
}

impl Linear {
    /// The form of an address, and its constant.
    pub(crate) fn of(f: &Function, body: &Shaped, address: Value) -> Option<(Linear, i64)> {
        let mut tracer = Tracer { f, body, terms: SmallVec::new(), constant: 0, budget: BUDGET };
        let mut base = f.resolve(address);
        while !tracer.is_leaf(base) {
            let (Op::PtrAdd, &[inner, offset]) = (f[base].op, &f[base].args[..]) else { return None };
            tracer.add(offset, 1)?;
            base = f.resolve(inner);
        }
        tracer.terms.retain(|term| term.1 != 0);
        tracer.terms.sort_unstable();
        Some((Linear { base, terms: tracer.terms }, f.pointer.normalize(tracer.constant)))
    }

    /// The induction variables in it, each with its factor.
    pub(crate) fn moving(&self, f: &Function, body: &Shaped) -> SmallVec<[(Induction, i64); 2]> {
        let all = [(self.base, 1)].into_iter().chain(self.terms.iter().copied());
        all.filter_map(|(value, factor)| Some((Induction::of(f, body, value)?, factor))).collect()
    }

    /// How far an iteration moves it, if that is a constant.
    pub(crate) fn constant_stride(&self, f: &Function, body: &Shaped) -> Option<i64> {
        self.moving(f, body)
            .iter()
            .try_fold(0i64, |sum, (iv, factor)| sum.checked_add(f.as_const(iv.step)?.checked_mul(*factor)?))
    }

    /// Computes how far an iteration moves it.
    pub(crate) fn stride(&self, b: &mut Builder, body: &Shaped) -> Value {
        let zero = b.constant(b.func.pointer, 0);
        self.moving(b.func, body).into_iter().fold(zero, |sum, (iv, factor)| {
            let scaled = b.binary_imm(Op::Mul, iv.step, factor);
            b.binary(Op::Add, sum, scaled)
        })
    }

    /// Computes it for the first iteration.
    pub(crate) fn initial(&self, b: &mut Builder, body: &Shaped) -> Value {
        let at_start =
            |f: &Function, value: Value| Induction::of(f, body, value).map_or(value, |iv| iv.initial);
        self.terms.iter().fold(at_start(b.func, self.base), |sum, &(value, factor)| {
            let scaled = b.binary_imm(Op::Mul, at_start(b.func, value), factor);
            b.binary(Op::PtrAdd, sum, scaled)
        })
    }
}

struct Tracer<'a> {
    f: &'a Function,
    body: &'a Shaped<'a>,
    terms: SmallVec<[(Value, i64); 4]>,
    constant: i64,
    budget: u32,
}

impl Tracer<'_> {
    fn is_leaf(&self, value: Value) -> bool {
        self.body.is_invariant(self.f, value) || Induction::of(self.f, self.body, value).is_some()
    }

    fn add(&mut self, value: Value, factor: i64) -> Option<()> {
        let (f, value) = (self.f, self.f.resolve(value));
        self.budget = self.budget.checked_sub(1)?;
        let constant = f[value].args.get(1).and_then(|&right| f.as_const(f.resolve(right)));
        match (f[value].op, &f[value].args[..], constant) {
            (Op::Const(bits), ..) => self.constant = self.constant.wrapping_add(bits.wrapping_mul(factor)),
            _ if self.is_leaf(value) => match self.terms.iter_mut().find(|term| term.0 == value) {
                Some(term) => term.1 = term.1.wrapping_add(factor),
                None => self.terms.push((value, factor)),
            },
            (op @ (Op::Add | Op::Sub), &[a, b], _) => {
                self.add(a, factor)?;
                self.add(b, if op == Op::Sub { factor.wrapping_neg() } else { factor })?;
            }
            (Op::Neg, &[a], _) => self.add(a, factor.wrapping_neg())?,
            (Op::Mul, &[a, _], Some(times)) => self.add(a, factor.wrapping_mul(times))?,
            (Op::Shl, &[a, _], Some(count @ 0..64)) => self.add(a, factor << count)?,
            _ => return None,
        }
        Some(())
    }
}
