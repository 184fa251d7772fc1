//! Strength reduction: what a loop works out afresh from its counter on each iteration, it keeps in a variable
//! of its own and steps by addition. That is done for products of the counter and an invariant, and for
//! the addresses that the target's addressing modes do not compute for free. If the counter is then only
//! there to end the loop, one of the new pointers takes over: linear function test replacement (LFTR).

use super::with_loops;
use crate::analysis::{Counted, Induction, Linear, Shaped, use_counts};
use crate::ir::{Access, Function, Inst, IntCond, Op, Type, Value};
use crate::pass::{Changed, Context};

pub(crate) fn run(f: &mut Function, context: &mut Context) -> Changed {
    with_loops(f, context, |f, context, loops| {
        let mut changed = false;
        for body in loops.iter().filter(|body| body.is_innermost()) {
            // Across calls registers are scarce, and the arithmetic is lost in the noise.
            if !body.insts(f).any(|value| matches!(f[value].op, Op::Call(..))) {
                changed |= reduce_products(f, context, body);
                changed |= reduce_addresses(f, context, body);
            }
        }
        Changed::instructions_if(changed)
    })
}

/// The instructions that run on most iterations.
fn frequent(f: &Function, context: &Context, body: &Shaped) -> Vec<Value> {
    let frequencies = context.frequencies(f);
    body.insts(f)
        .filter(|&value| frequencies.block(f[value].block) >= 0.45 * frequencies.block(body.header))
        .collect()
}

/// Where new variables are stepped: as late as possible, so that old and new values share a register.
fn stepping_place(f: &Function, body: &Shaped) -> Value {
    let terminator = f.terminator(body.latch);
    match f[body.latch].insts[..] {
        [.., test, _] if matches!(f[test].op, Op::ICmp(_)) => test,
        _ => terminator,
    }
}

pub(super) fn reduce_products(f: &mut Function, context: &Context, body: &Shaped) -> bool {
    let product = |value: Value| {
        let (Op::Mul, &[a, b]) = (f[value].op, &f[value].args[..]) else { return None };
        let (counter, factor) = if body.is_invariant(f, a) { (b, a) } else { (a, b) };
        let counter = Induction::of(f, body, f.resolve(counter))?;
        (body.is_invariant(f, factor) && f.as_const(factor).is_none()).then_some((value, counter, factor))
    };
    let products: Vec<_> = frequent(f, context, body).into_iter().filter_map(product).take(2).collect();
    for &(value, counter, factor) in &products {
        let (initial, step) = body.before(f, |b| {
            (b.binary(Op::Mul, counter.initial, factor), b.binary(Op::Mul, counter.step, factor))
        });
        let reduced = Induction::create(f, body, Op::Add, initial, step, stepping_place(f, body));
        f.replace(value, reduced.phi);
    }
    !products.is_empty()
}

/// Whether the target computes such an address as part of an access, once its invariant part is hoisted.
fn is_free(f: &Function, scales: &[i64], body: &Shaped, form: &Linear) -> bool {
    let moving = form.moving(f, body);
    let base_moves = !body.is_invariant(f, form.base);
    match (&moving[..], &form.terms[..]) {
        ([], _) | (_, []) => true,
        (_, [(_, scale)]) if scales.contains(scale) => true,
        ([(_, scale)], _) if scales.contains(scale) => !base_moves,
        _ => false,
    }
}

fn reduce_addresses(f: &mut Function, context: &Context, body: &Shaped) -> bool {
    let mut groups: Vec<(Linear, Vec<(Value, i64)>)> = Vec::new();
    let (mut indexed, minds) =
        (Vec::new(), (context.machine.tuning.vectors_mind_indices)(context.machine.features_of(f)));
    for access in frequent(f, context, body) {
        let details = match f[access].op {
            Op::Load(details) | Op::Store(details) => details,
            Op::Prefetch(_) => Access::default(),
            _ => continue,
        };
        let Some((form, constant)) = Linear::of(f, body, f[access].args[0]) else { continue };
        let offset = constant.saturating_add(details.offset.into());
        if offset.unsigned_abs() >= 1 << 24 {
            continue;
        }
        if is_free(f, context.machine.tuning.index_scales, body, &form) {
            indexed.extend((minds && !form.moving(f, body).is_empty()).then_some((form, access, offset)));
            continue;
        }
        match groups.iter_mut().find(|group| group.0 == form) {
            Some(group) => group.1.push((access, offset)),
            None => groups.push((form, vec![(access, offset)])),
        }
        if groups.len() > context.machine.tuning.induction_variables {
            return false;
        }
    }
    // Beside other pointers, one more takes the counter's place.
    if let Some((form, ..)) =
        indexed.first().filter(|_| (1..context.machine.tuning.induction_variables).contains(&groups.len()))
        && indexed.iter().all(|it| it.0 == *form && f.ty(it.1).is_vector())
    {
        let accesses = indexed.iter().map(|it| (it.1, it.2)).collect();
        groups.push((indexed.swap_remove(0).0, accesses));
    }
    for (form, accesses) in &groups {
        let least = accesses.iter().map(|access| access.1).min().unwrap_or(0);
        let (initial, stride) = body.before(f, |b| {
            let start = form.initial(b, body);
            let stride = form.constant_stride(b.func, body).map(|stride| b.constant(b.func.pointer, stride));
            (b.binary_imm(Op::PtrAdd, start, least), stride.unwrap_or_else(|| form.stride(b, body)))
        });
        let pointer = Induction::create(f, body, Op::PtrAdd, initial, stride, stepping_place(f, body));
        for &(access, offset) in accesses {
            let mut address = pointer.phi;
            if let Op::Load(details) | Op::Store(details) = &mut f[access].op {
                *details = Access { offset: (offset - least) as i32, ..*details };
            } else if offset != least {
                // A prefetch has no offset of its own.
                let distance = f.constant(f.pointer, offset - least);
                let sum = Inst::new(Op::PtrAdd, f.pointer, &[address, distance]).at(f[access].loc);
                address = f.insert(f[access].block, f.position(access), sum);
            }
            f[access].args[0] = address;
        }
    }
    !groups.is_empty()
}

/// Linear function test replacement. Dead code has to be gone, or it keeps the counter alive.
pub(crate) fn replace_tests(f: &mut Function, context: &mut Context) -> Changed {
    with_loops(f, context, |f, _, loops| {
        let uses = use_counts(f);
        let mut changed = false;
        for body in loops.iter().filter(|body| body.is_innermost()) {
            let Some(counted) = Counted::of(f, body) else { continue };
            let (counter, branch) = (counted.counter, f.terminator(body.latch));
            let only_counts = uses[counter.phi] + uses[counter.next] == 3 && uses[f[branch].args[0]] == 1;
            // A pointer that every iteration reads through cannot lap the address space before the loop ends.
            let is_walked = |iv: &Induction| {
                let accesses = |&value: &Value| {
                    matches!(f[value].op, Op::Load(_) | Op::Store(_))
                        && f[value].args[0] == iv.phi
                        && f[value].guard.is_none()
                        && f[value].flags.is_empty()
                };
                f[iv.next].op == Op::PtrAdd
                    && f.as_const(iv.step).is_some_and(|step| step != 0)
                    && [body.header, body.latch].iter().any(|&block| f[block].insts.iter().any(accesses))
            };
            let others = Induction::all(f, body).into_iter().filter(|iv| iv.phi != counter.phi);
            let is_exact = only_counts && body.exits(f).len() == 1 && f.ty(counter.phi) <= f.pointer;
            let Some(pointer) = others.into_iter().find(is_walked).filter(|_| is_exact) else { continue };
            let end = body.before(f, |b| {
                let repeats = counted.repeats(b, b.func.pointer);
                let iterations = b.binary_imm(Op::Add, repeats, 1);
                let distance = b.binary(Op::Mul, iterations, pointer.step);
                b.binary(Op::PtrAdd, pointer.initial, distance)
            });
            let cond = if f[body.latch].succs[0] == body.header { IntCond::Ne } else { IntCond::Eq };
            let test = Inst::new(Op::ICmp(cond), Type::Pred, &[pointer.next, end]).at(f[branch].loc);
            f[branch].args[0] = f.insert_before_terminator(body.latch, test);
            changed = true;
        }
        Changed::instructions_if(changed)
    })
}
