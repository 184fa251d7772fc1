//! Keeps for the next iteration what it would load or work out again, as a filter over `x[i - 1]`, `x[i]` and
//! `x[i + 1]` does. This is predictive commoning (O'Brien, 1990) of loads and of the expressions on them, for a
//! machine with more registers than issue slots.
//!
//! A value is *behind* another if it is, in each iteration, what the other was in the one before. That holds of
//! two loads by their addresses, and of two like operations if it holds of their operands. Such a value becomes a
//! φ, and is worked out once more before the loop.

use rustc_hash::{FxHashMap, FxHashSet};

use super::licm::may_stop;
use super::with_loops;
use crate::analysis::{Aliases, Location, Shaped, Stream, Uses};
use crate::ir::{Access, Args, Effects, Function, Inst, Op, Type, Value};
use crate::pass::{Changed, Context};

const MAX_INSTRUCTIONS: usize = 250;
/// Each takes a register for the whole loop.
const MAX_CARRIED: usize = 16;

pub(crate) fn run(f: &mut Function, context: &mut Context) -> Changed {
    if context.machine.tuning.in_order.is_none() {
        return Changed::Nothing;
    }
    with_loops(f, context, |f, context, mut loops| {
        loops.retain(|body| body.header == body.latch && f[body.header].insts.len() <= MAX_INSTRUCTIONS);
        let (mut facts, mut plans) = (None, Vec::new());
        for body in &loops {
            let mut loads = loads_behind(f, body);
            if !loads.is_empty() && !body.insts(f).any(|value| may_stop(f, value)) {
                let (aliases, uses) =
                    facts.get_or_insert_with(|| (Aliases::compute(f, context.symbols), Uses::compute(f)));
                loads.retain(|(load, _)| {
                    body.location(f, load.access).is_some_and(|read| is_unchanged(f, body, aliases, &read))
                });
                let ahead = values_behind(f, body, &loads);
                let carried = worth_carrying(f, body, &ahead, uses);
                plans.extend(
                    (1..=MAX_CARRIED).contains(&carried.len()).then_some((body, loads, ahead, carried)),
                );
            }
        }
        for (body, loads, ahead, carried) in &plans {
            let mut first = FxHashMap::default();
            let initial: Vec<Value> =
                carried.iter().map(|&value| first_value(f, body, loads, value, &mut first)).collect();
            for (&value, initial) in carried.iter().zip(initial) {
                let mut args = [initial; 2];
                args[f.pred_index(body.header, body.latch)] = ahead[&value];
                let phi = f.add_phi(body.header, f.ty(value), &args);
                f.replace(value, phi);
            }
        }
        Changed::instructions_if(!plans.is_empty())
    })
}

/// Each load that is behind another, and that other.
fn loads_behind(f: &Function, body: &Shaped) -> Vec<(Stream, Value)> {
    let is_plain = |&value: &Value| {
        matches!(f[value].op, Op::Load(_))
            && f[value].guard.is_none()
            && f[value].flags.is_empty()
            && !f[value].is_volatile()
    };
    let streams: Vec<Stream> =
        body.insts(f).filter(is_plain).filter_map(|load| Stream::of(f, body, load)).collect();
    let source = |load: &Stream| {
        let is_ahead = |other: &&Stream| {
            other.offset == load.offset + load.stride
                && (other.element, &other.form) == (load.element, &load.form)
        };
        streams.iter().find(is_ahead).filter(|_| load.stride != 0).map(|other| other.access)
    };
    let sources: Vec<Option<Value>> = streams.iter().map(source).collect();
    streams.into_iter().zip(sources).filter_map(|(load, source)| Some((load, source?))).collect()
}

fn is_unchanged(f: &Function, body: &Shaped, aliases: &Aliases, read: &Location) -> bool {
    let mut writes = body.insts(f).filter(|&value| f[value].effects().contains(Effects::WRITES));
    writes.all(|write| {
        body.location(f, write)
            .filter(|_| matches!(f[write].op, Op::Store(_)))
            .is_some_and(|written| !aliases.may_ever_feed(f, &written, read))
    })
}

/// For each value that is behind another, that other.
fn values_behind(f: &Function, body: &Shaped, loads: &[(Stream, Value)]) -> FxHashMap<Value, Value> {
    let key = |inst: &Inst, mut args: Args| -> (Op, Type, Args) {
        if inst.op.is_commutative() {
            args.sort_unstable();
        }
        (inst.op, inst.ty, args)
    };
    let is_pure = |&value: &Value| {
        f.is_speculable(value) && f[value].guard.is_none() && !matches!(f[value].op, Op::Load(_) | Op::Phi)
    };
    let known: FxHashMap<_, Value> =
        body.insts(f).filter(is_pure).map(|value| (key(&f[value], f[value].args.clone()), value)).collect();
    let mut ahead: FxHashMap<Value, Value> =
        loads.iter().map(|(load, source)| (load.access, *source)).collect();
    for value in body.insts(f).filter(is_pure) {
        let shifted =
            |&arg: &Value| if body.is_invariant(f, arg) { Some(arg) } else { ahead.get(&arg).copied() };
        let args: Option<Args> = f[value].args.iter().map(shifted).collect();
        let twin = args.and_then(|args| known.get(&key(&f[value], args)).copied());
        // A promise of the twin's could make it poison where this one is not.
        ahead.extend(
            twin.filter(|&twin| twin != value && f[value].flags.contains(f[twin].flags))
                .map(|twin| (value, twin)),
        );
    }
    ahead
}

/// The values that are behind others and that something still needs once they all are φs.
fn worth_carrying(f: &Function, body: &Shaped, ahead: &FxHashMap<Value, Value>, uses: &Uses) -> Vec<Value> {
    let is_needed = |value: &Value| {
        ahead.contains_key(value) && uses.of(*value).iter().any(|user| !ahead.contains_key(user))
    };
    let mut carried: Vec<Value> = body.insts(f).filter(is_needed).collect();
    let mut seen: FxHashSet<Value> = carried.iter().copied().collect();
    let mut next = 0;
    while let Some(value) = carried.get(next) {
        let source = ahead[value];
        carried.extend((ahead.contains_key(&source) && seen.insert(source)).then_some(source));
        next += 1;
    }
    carried
}

/// Works out before the loop what the value is in the first iteration.
fn first_value(
    f: &mut Function,
    body: &Shaped,
    loads: &[(Stream, Value)],
    value: Value,
    first: &mut FxHashMap<Value, Value>,
) -> Value {
    if let Some(known) = first.get(&value).copied().or(body.is_invariant(f, value).then_some(value)) {
        return known;
    }
    let mut inst = f[value].clone();
    inst.loc = inst.loc.displaced();
    match (inst.op, loads.iter().find(|(load, _)| load.access == value)) {
        (Op::Load(access), Some((load, _))) => {
            (inst.op, inst.args[0]) =
                (Op::Load(Access { offset: 0, ..access }), body.before(f, |b| load.start(b, body)));
        }
        _ => inst.args = inst.args.iter().map(|&arg| first_value(f, body, loads, arg, first)).collect(),
    }
    let made = f.insert_before_terminator(body.preheader, inst);
    first.insert(value, made);
    made
}
