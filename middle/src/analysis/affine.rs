//! Addresses in a loop nest as polynomials that are affine in the loops' iteration counts. Their coefficients may be
//! symbolic, as the length of a row of a variable-length array is.
//!
//! All arithmetic is in the width of an address and wraps, so regrouping the terms is exact. An extension of a
//! narrower index is moved to its leaves where the source promises that the index does not wrap. Where it does not, the
//! form holds under a [condition](Address::conditions) that can be tested before the loop.

use smallvec::{SmallVec, smallvec};

use super::{Bounds, Counted, Induction, Loop, Shaped};
use crate::ir::{Builder, Function, InstFlags, Op, Symbol, Type, Value};

/// How many instructions one address is traced through.
const BUDGET: u32 = 96;
const MOST_TERMS: usize = 12;
const MOST_FACTORS: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub(crate) enum Atom {
    /// How many iterations the loop has finished.
    Iteration(Loop),
    /// The greatest of those.
    Repeats(Loop),
    Symbol(Symbol),
    /// An invariant of the nest, extended by its sign or by zeros if it is narrow.
    Signed(Value),
    Unsigned(Value),
    /// What an instruction of the nest gives on the first iteration.
    Start(Value),
}

/// In rising order.
type Product = SmallVec<[Atom; 2]>;

/// A sum of products, in rising order, each with a factor that is not zero.
#[derive(Clone, Default, PartialEq, Eq, Hash, Debug)]
pub(crate) struct Affine(Vec<(Product, i64)>);

impl From<i64> for Affine {
    fn from(constant: i64) -> Affine {
        Affine(if constant == 0 { vec![] } else { vec![(smallvec![], constant)] })
    }
}

impl From<Atom> for Affine {
    fn from(atom: Atom) -> Affine {
        Affine(vec![(smallvec![atom], 1)])
    }
}

impl Affine {
    fn collect(terms: impl Iterator<Item = (Product, i64)>) -> Affine {
        let mut terms: Vec<_> = terms.collect();
        terms.sort_unstable();
        terms.dedup_by(|next, kept| {
            next.0 == kept.0 && {
                kept.1 = kept.1.wrapping_add(next.1);
                true
            }
        });
        terms.retain(|term| term.1 != 0);
        Affine(terms)
    }

    pub(crate) fn plus(&self, other: &Affine) -> Affine {
        Affine::collect(self.0.iter().chain(&other.0).cloned())
    }

    pub(crate) fn minus(&self, other: &Affine) -> Affine {
        self.plus(&other.scaled(-1))
    }

    pub(crate) fn shifted(&self, by: i64) -> Affine {
        self.plus(&by.into())
    }

    pub(crate) fn scaled(&self, by: i64) -> Affine {
        Affine::collect(self.0.iter().map(|term| (term.0.clone(), term.1.wrapping_mul(by))))
    }

    pub(crate) fn times(&self, other: &Affine) -> Affine {
        let pairs = self.0.iter().flat_map(|a| other.0.iter().map(move |b| (a, b)));
        Affine::collect(pairs.map(|(a, b)| {
            let mut product: Product = a.0.iter().chain(&b.0).copied().collect();
            product.sort_unstable();
            (product, a.1.wrapping_mul(b.1))
        }))
    }

    /// The term without an atom.
    pub(crate) fn constant(&self) -> i64 {
        self.0.first().filter(|term| term.0.is_empty()).map_or(0, |term| term.1)
    }

    pub(crate) fn as_constant(&self) -> Option<i64> {
        self.0.iter().all(|term| term.0.is_empty()).then(|| self.constant())
    }

    /// The terms that have an atom.
    pub(crate) fn variable_terms(&self) -> impl Iterator<Item = (&[Atom], i64)> + Clone {
        self.0.iter().filter(|term| !term.0.is_empty()).map(|term| (&term.0[..], term.1))
    }

    /// How far an iteration of the loop moves it.
    pub(crate) fn stride(&self, id: Loop) -> Affine {
        let moving = self.0.iter().filter(|term| term.0.first() == Some(&Atom::Iteration(id)));
        Affine::collect(moving.map(|term| (term.0[1..].into(), term.1)))
    }

    /// The loops that move it, inner ones first.
    pub(crate) fn loops(&self) -> SmallVec<[Loop; 2]> {
        let mut loops: SmallVec<_> = self.0.iter().filter_map(|term| moved_by(&term.0)).collect();
        loops.dedup();
        loops
    }

    /// What it is on the first iteration of every loop.
    pub(crate) fn start(&self) -> Affine {
        Affine(self.0.iter().filter(|term| moved_by(&term.0).is_none()).cloned().collect())
    }

    /// Computes a form that no loop moves, at a place that the nest's preheader dominates.
    pub(crate) fn build(&self, b: &mut Builder, nest: &Shaped) -> Value {
        let sum = self.0.iter().rev().fold(None, |sum: Option<Value>, (product, factor)| {
            let atoms: SmallVec<[Value; 2]> = product.iter().map(|atom| atom.build(b, nest)).collect();
            let term = match (atoms.into_iter().reduce(|x, y| b.binary(Op::Mul, x, y)), sum) {
                (None, _) => b.constant(b.func.pointer, *factor),
                (Some(term), _) if *factor == 1 => term,
                (Some(term), Some(sum)) if *factor == -1 => return Some(b.binary(Op::Sub, sum, term)),
                (Some(term), _) => b.binary_imm(Op::Mul, term, *factor),
            };
            Some(sum.map_or(term, |sum| b.binary(Op::Add, sum, term)))
        });
        sum.unwrap_or_else(|| b.constant(b.func.pointer, 0))
    }

    /// How often a loop of the nest goes round again, if that is settled before the nest.
    pub(crate) fn repeats(f: &Function, nest: &Shaped, id: Loop) -> Option<Affine> {
        let counted = Counted::of(f, &Shaped::of(f, nest.loops, id)?)?;
        let is_settled =
            [counted.counter.initial, counted.goes_on.right].map(|end| nest.is_invariant(f, end));
        (is_settled == [true; 2]).then(|| match counted.exact_iterations(f) {
            Some(iterations) => (iterations as i64 - 1).into(),
            None => Atom::Repeats(id).into(),
        })
    }
}

fn moved_by(product: &[Atom]) -> Option<Loop> {
    if let Some(&Atom::Iteration(id)) = product.first() { Some(id) } else { None }
}

impl Atom {
    pub(crate) fn build(self, b: &mut Builder, nest: &Shaped) -> Value {
        let pointer = b.func.pointer;
        match self {
            Atom::Iteration(_) => b.constant(pointer, 0),
            Atom::Repeats(id) => {
                let counted = Shaped::of(b.func, nest.loops, id).and_then(|body| Counted::of(b.func, &body));
                counted.expect("only a counted loop has this atom").repeats(b, pointer)
            }
            Atom::Symbol(symbol) => b.func.global(symbol, 0),
            Atom::Signed(value) => b.resize(value, pointer, true),
            Atom::Unsigned(value) => b.resize(value, pointer, false),
            Atom::Start(value) => at_start(b, nest, value),
        }
    }
}

fn at_start(b: &mut Builder, nest: &Shaped, value: Value) -> Value {
    let mut inst = b.func[value].clone();
    match inst.op {
        _ if nest.is_invariant(b.func, value) => value,
        Op::Phi => nest.initial(b.func, value),
        op => {
            inst.map_operands(|operand| at_start(b, nest, operand));
            b.emit(op, inst.ty, &inst.args)
        }
    }
}

pub(crate) struct Address {
    /// The atom of the form that points into the object.
    pub(crate) base: Atom,
    pub(crate) form: Affine,
    /// No product wraps, so the form is also true of the integers.
    pub(crate) is_exact: bool,
    /// The form holds if none of these is negative.
    pub(crate) conditions: Vec<Affine>,
}

impl Address {
    pub(crate) fn of(f: &Function, nest: &Shaped, address: Value) -> Option<Address> {
        let mut tracer = Tracer { f, nest, budget: BUDGET, is_exact: true, conditions: Vec::new() };
        let (base, form) = tracer.pointer(address)?;
        Some(Address { base, form, is_exact: tracer.is_exact, conditions: tracer.conditions })
    }
}

/// How a value is read.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Reading {
    /// Modulo its own width.
    Wrapping,
    Signed,
    Unsigned,
}

struct Tracer<'a> {
    f: &'a Function,
    nest: &'a Shaped<'a>,
    budget: u32,
    is_exact: bool,
    conditions: Vec<Affine>,
}

impl Tracer<'_> {
    /// Whether to look at what an invariant is made of. The values of another loop may not be used outside it at will.
    fn may_open(&mut self, value: Value) -> bool {
        let around = self.nest.loops.innermost(self.f[value].block);
        let is_near = around.is_none_or(|id| self.nest.loops.contains(id, self.nest.header));
        self.budget = self.budget.saturating_sub(1);
        self.f[value].guard.is_none()
            && if self.is_invariant(value) { is_near && self.budget > BUDGET / 2 } else { self.budget > 0 }
    }

    fn is_invariant(&self, value: Value) -> bool {
        self.nest.is_invariant(self.f, value)
    }

    fn induction(&self, phi: Value) -> Option<(Loop, Induction)> {
        let id = self.nest.loops.headed_by(self.f[phi].block).filter(|_| !self.is_invariant(phi))?;
        Some((id, Induction::of(self.f, &Shaped::of(self.f, self.nest.loops, id)?, phi)?))
    }

    fn pointer(&mut self, value: Value) -> Option<(Atom, Affine)> {
        let inst = &self.f[value];
        let (inner, offset) = match (inst.op, &inst.args[..]) {
            (Op::Global(symbol, offset), _) => {
                return Some((Atom::Symbol(symbol), Affine::from(Atom::Symbol(symbol)).shifted(offset)));
            }
            (Op::PtrAdd, &[inner, offset]) if self.may_open(value) => {
                (inner, self.trace(offset, Reading::Wrapping)?)
            }
            _ if self.is_invariant(value) => return Some((Atom::Signed(value), Atom::Signed(value).into())),
            _ => {
                let (id, iv) = self.induction(value).filter(|pair| self.f[pair.1.next].op == Op::PtrAdd)?;
                let step = self.trace(iv.step, Reading::Wrapping)?;
                (iv.initial, product(&step, &Atom::Iteration(id).into())?)
            }
        };
        let (base, form) = self.pointer(inner)?;
        Some((base, form.plus(&offset)))
    }

    fn trace(&mut self, value: Value, reading: Reading) -> Option<Affine> {
        let ty = self.f.ty(value);
        if let Some(bits) = self.f.as_const(value) {
            return Some(if reading == Reading::Unsigned { ty.unsigned(bits) as i64 } else { bits }.into());
        }
        let opened = if self.may_open(value) { self.open(value, reading) } else { None };
        opened.filter(|form| form.0.len() <= MOST_TERMS).or_else(|| {
            let atom = if reading == Reading::Unsigned { Atom::Unsigned(value) } else { Atom::Signed(value) };
            (self.is_invariant(value) && ty.is_int()).then(|| atom.into())
        })
    }

    /// Whether the instruction gives the true result of its operation, when read so.
    fn keeps(&self, value: Value, reading: Reading) -> bool {
        match reading {
            Reading::Wrapping => true,
            Reading::Signed => self.f[value].flags.contains(InstFlags::NO_SIGNED_WRAP),
            Reading::Unsigned => self.f[value].flags.contains(InstFlags::NO_UNSIGNED_WRAP),
        }
    }

    fn open(&mut self, value: Value, reading: Reading) -> Option<Affine> {
        let (f, inst) = (self.f, &self.f[value]);
        let bounds = |value: Value| Bounds::local(f, value, 3);
        match (inst.op, &inst.args[..]) {
            (Op::Phi, _) => {
                let (id, iv) = self.induction(value).filter(|pair| self.keeps(pair.1.next, reading))?;
                let step = self.trace(iv.step, reading)?;
                self.note_product(iv.next, &step);
                Some(self.trace(iv.initial, reading)?.plus(&product(&step, &Atom::Iteration(id).into())?))
            }
            (Op::SExt, &[a]) if reading != Reading::Unsigned => self.extension(value, a, Reading::Signed),
            (Op::ZExt, &[a]) if f.ty(a).is_int() => self.extension(value, a, Reading::Unsigned),
            (Op::Trunc, &[a]) if reading == Reading::Wrapping => self.trace(a, reading),
            (Op::Not, &[a]) if reading != Reading::Unsigned => {
                Some(self.trace(a, reading)?.scaled(-1).shifted(-1))
            }
            (Op::Or, &[a, b]) if bounds(a).bits & bounds(b).bits == 0 => {
                Some(self.trace(a, reading)?.plus(&self.trace(b, reading)?))
            }
            _ if !self.keeps(value, reading) => None,
            (Op::Add, &[a, b]) => Some(self.trace(a, reading)?.plus(&self.trace(b, reading)?)),
            (Op::Sub, &[a, b]) => Some(self.trace(a, reading)?.minus(&self.trace(b, reading)?)),
            (Op::Neg, &[a]) => Some(self.trace(a, reading)?.scaled(-1)),
            (Op::Shl, &[a, count]) => {
                let count = f.as_const(count).filter(|count| (0..62).contains(count))?;
                Some(self.trace(a, reading)?.scaled(1 << count))
            }
            (Op::Mul, &[a, b]) => {
                let (left, right) = (self.trace(a, reading)?, self.trace(b, reading)?);
                if reading == Reading::Wrapping && [a, b].iter().any(|&it| !bounds(it).fits_signed(Type::I32))
                {
                    self.note_product(value, &right);
                }
                product(&left, &right)
            }
            _ => None,
        }
    }

    /// A multiple of a power of two stays one when it wraps, and any other multiple does not.
    fn note_product(&mut self, value: Value, factor: &Affine) {
        self.is_exact &= self.keeps(value, Reading::Signed)
            || factor.as_constant().is_some_and(|factor| factor.unsigned_abs().is_power_of_two());
    }

    fn extension(&mut self, extended: Value, narrow: Value, reading: Reading) -> Option<Affine> {
        let (f, nest, ty) = (self.f, self.nest, self.f.ty(narrow));
        if let Some(form) = self.trace(narrow, reading) {
            return Some(form);
        }
        if f.ty(extended) != f.pointer {
            return None;
        }
        // The index moves by its step for as long as it stays within its type.
        let wrapping = self.trace(narrow, Reading::Wrapping).filter(|form| form.loops()[..] == [nest.id])?;
        let step = ty.normalize(wrapping.stride(nest.id).as_constant().filter(|_| nest.is_innermost())?);
        let start = Affine::from(Atom::Start(extended));
        let last = start.plus(&Affine::repeats(f, nest, nest.id)?.scaled(step));
        let (least, most) = if reading == Reading::Signed {
            (ty.signed_min(), ty.signed_max())
        } else {
            (0, ty.mask() as i64)
        };
        self.conditions.push(if step > 0 { last.scaled(-1).shifted(most) } else { last.shifted(-least) });
        Some(start.plus(&Affine::from(Atom::Iteration(nest.id)).scaled(step)))
    }
}

/// The product, if it is still affine and small.
fn product(a: &Affine, b: &Affine) -> Option<Affine> {
    let is_affine = a.loops().is_empty() || b.loops().is_empty();
    Some(a.times(b)).filter(|all| is_affine && all.0.iter().all(|term| term.0.len() <= MOST_FACTORS))
}
