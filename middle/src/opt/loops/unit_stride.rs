//! Versioning for stride one: a loop that walks its arrays by a number of elements that it is given, as BLAS routines do, gets a
//! copy for the common case that the number is one. That copy can be vectorised.

use super::with_loops;
use crate::analysis::{Address, Atom, Induction, Shaped};
use crate::ir::{Function, IntCond, Level, Odds, Op, Value};
use crate::opt::duplicate::{BackEdges, Duplicator, copy_cost};
use crate::pass::{Changed, Context};

const MAX_COST: usize = 60;
const MAX_STRIDES: usize = 3;

pub(crate) fn run(f: &mut Function, context: &mut Context) -> Changed {
    if context.level != Level::O3 || context.vector_bits(f) == 0 {
        return Changed::Nothing;
    }
    with_loops(f, context, |f, _, loops| {
        let plans: Vec<_> = loops.iter().filter_map(|body| Some((body, strides(f, body)?))).collect();
        let mut duplicator = Duplicator::default();
        for (body, strides) in plans {
            let are_one = body.before(f, |b| {
                let tests: Vec<Value> =
                    strides.iter().map(|&stride| b.icmp_imm(IntCond::Eq, stride, 1)).collect();
                tests.into_iter().reduce(|all, test| b.binary(Op::And, all, test)).expect("there is a stride")
            });
            let replica = duplicator.copy(f, body.blocks(), BackEdges::ToCopy);
            f.rewrite(f.terminator(body.preheader), Op::Branch(Odds::UNKNOWN), &[are_one]);
            f[body.preheader].succs.insert(0, replica.block(body.header));
            replica.accept(f, body.preheader);
            for value in body.insts(f).map(|value| replica.value(value)).collect::<Vec<_>>() {
                for (index, arg) in f[value].args.clone().into_iter().enumerate() {
                    if let Some(bits) = given_ones(f, &strides, arg) {
                        f[value].args[index] = f.constant(f.ty(arg), bits);
                    }
                }
            }
        }
        Changed::graph_if(duplicator.repair(f))
    })
}

/// The invariants that make every access of a small loop consecutive if they are one.
fn strides(f: &Function, body: &Shaped) -> Option<Vec<Value>> {
    let is_simple = body.header == body.latch && !body.hints(f).stays_scalar;
    (is_simple && copy_cost(f, body.blocks())? <= MAX_COST).then_some(())?;
    let mut strides = Vec::new();
    for value in body.insts(f) {
        let inst = &f[value];
        if !matches!(inst.op, Op::Load(_) | Op::Store(_)) {
            (f.is_arithmetic(value) || matches!(inst.op, Op::Phi | Op::Branch(_))).then_some(())?;
            continue;
        }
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
        strides.extend((!strides.contains(&given)).then_some(given));
    }
    (1..=MAX_STRIDES).contains(&strides.len()).then_some(strides)
}

fn is_outer_counter(f: &Function, body: &Shaped, value: Value) -> bool {
    let outer = body.loops.headed_by(f[value].block).and_then(|id| Shaped::of(f, body.loops, id));
    outer.is_some_and(|outer| Induction::of(f, &outer, value).is_some())
}

/// What the value is if the strides are one, where it is a multiple of one of them.
fn given_ones(f: &Function, strides: &[Value], value: Value) -> Option<i64> {
    let operand = || given_ones(f, strides, f[value].args[0]);
    match f[value].op {
        _ if strides.contains(&value) => Some(1),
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
