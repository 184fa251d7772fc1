//! Versioning for stride one: a loop that walks its arrays by a number of elements that it is given, as BLAS routines do, gets a
//! copy for the common case that the number is one. If each iteration touches a record, such as the bytes of a pixel, the case
//! is that the records follow each other. That copy can be vectorised.

use std::ops::Range;

use super::{add_version, is_worth_a_version, with_loops};
use crate::analysis::{Address, Affine, Atom, Induction, Shaped};
use crate::ir::{Function, IntCond, Level, Odds, Op, Value};
use crate::opt::duplicate::Duplicator;
use crate::pass::{Changed, Context};

const MAX_STRIDES: usize = 3;
const MAX_MEMBERS: i64 = 4;
const RECORD_BYTES: u64 = 128;

/// An invariant, and the value that the copy takes it to have.
type Guess = (Value, i64);

pub(crate) fn run(f: &mut Function, context: &mut Context) -> Changed {
    if context.level != Level::O3 || context.vector_bits(f) == 0 {
        return Changed::Nothing;
    }
    with_loops(f, context, |f, context, loops| {
        let small = loops.iter().filter(|body| is_worth_a_version(f, context, body));
        let plans: Vec<_> = small.filter_map(|body| Some((body, strides(f, body)?))).collect();
        let mut duplicator = Duplicator::default();
        for (body, strides) in plans {
            let are_right = body.before(f, |b| {
                let tests: Vec<Value> =
                    strides.iter().map(|&(stride, guess)| b.icmp_imm(IntCond::Eq, stride, guess)).collect();
                tests.into_iter().reduce(|all, test| b.binary(Op::And, all, test)).expect("there is a stride")
            });
            let replica = add_version(f, body, are_right, &mut duplicator);
            // The other strides are no rarity.
            f.rewrite(f.terminator(body.preheader), Op::Branch(Odds::UNKNOWN), &[are_right]);
            for value in body.insts(f).map(|value| replica.value(value)).collect::<Vec<_>>() {
                for (index, arg) in f[value].args.clone().into_iter().enumerate() {
                    if let Some(bits) = guessed(f, &strides, arg) {
                        f[value].args[index] = f.constant(f.ty(arg), bits);
                    }
                }
            }
        }
        Changed::graph_if(duplicator.repair(f))
    })
}

/// The guesses that make every access of a small loop consecutive.
fn strides(f: &Function, body: &Shaped) -> Option<Vec<Guess>> {
    // For each array: its address, its invariant, the bytes that a unit of that moves it, and the bytes that are touched.
    let mut arrays: Vec<(Affine, Value, i64, Range<i64>)> = Vec::new();
    for value in body.insts(f) {
        let inst = &f[value];
        let (Op::Load(access) | Op::Store(access)) = inst.op else { continue };
        let Some(Address { form, .. }) = Address::of(f, body, inst.args[0]) else { continue };
        let (stride, size) = (form.stride(body.id), f.ty(inst.args.get(1).copied().unwrap_or(value)).bytes());
        let terms: Vec<_> = stride.variable_terms().collect();
        let (&[Atom::Signed(given) | Atom::Unsigned(given)], factor) = (match terms[..] {
            [] => continue,
            [only] => only,
            _ => return None,
        }) else {
            return None;
        };
        // If a loop further out moves on by an element, this one goes down a column.
        let is_column = form.variable_terms().any(|term| match term.0 {
            &[Atom::Signed(index) | Atom::Unsigned(index)] => {
                term.1 == factor && is_outer_counter(f, body, index)
            }
            _ => false,
        });
        (factor.unsigned_abs() == u64::from(size) && stride.constant() == 0 && !is_column).then_some(())?;
        let start = form.constant().checked_add(access.offset.into())?;
        let (form, end) = (form.shifted(form.constant().wrapping_neg()), start.checked_add(size.into())?);
        // Far apart, they are two arrays in one struct.
        let is_near = |bytes: &Range<i64>| bytes.start.abs_diff(start) < RECORD_BYTES;
        match arrays.iter_mut().find(|known| known.0 == form && is_near(&known.3)) {
            Some((.., bytes)) => *bytes = bytes.start.min(start)..bytes.end.max(end),
            None => arrays.push((form, given, factor.abs(), start..end)),
        }
    }
    let mut strides: Vec<Guess> = Vec::new();
    for (_, given, unit, bytes) in arrays {
        let members = Some(bytes.end.saturating_sub(bytes.start) / unit).filter(|&it| it <= MAX_MEMBERS)?;
        match strides.iter_mut().find(|known| known.0 == given) {
            Some(known) => known.1 = known.1.min(members),
            None => strides.push((given, members)),
        }
    }
    (1..=MAX_STRIDES).contains(&strides.len()).then_some(strides)
}

fn is_outer_counter(f: &Function, body: &Shaped, value: Value) -> bool {
    let outer = body.loops.headed_by(f[value].block).and_then(|id| Shaped::of(f, body.loops, id));
    outer.is_some_and(|outer| Induction::of(f, &outer, value).is_some())
}

/// What the value is if the guesses are right, where it is a multiple of one of them.
fn guessed(f: &Function, strides: &[Guess], value: Value) -> Option<i64> {
    let operand = || guessed(f, strides, f[value].args[0]);
    match f[value].op {
        _ if let Some(guess) = strides.iter().find(|it| it.0 == value) => Some(guess.1),
        Op::SExt => operand(),
        Op::ZExt => operand().filter(|&bits| bits >= 0),
        Op::Neg => operand()?.checked_neg(),
        Op::Shl => f
            .as_const(f[value].args[1])
            .filter(|count| (0..8).contains(count))
            .and_then(|count| operand()?.checked_mul(1 << count)),
        _ => None,
    }
    .map(|bits| f.ty(value).normalize(bits))
}
