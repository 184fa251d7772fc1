//! Loop versioning, for a machine that issues in order: a loop whose loads may read what its stores wrote gets a
//! copy that runs if a test of the address ranges shows that they do not.
//!
//! The copy's accesses are given alias scopes, as if each array were a `restrict` pointer. Its loads can then be
//! scheduled ahead of the stores of earlier iterations, be kept for later ones, or leave the loop.

use std::num::NonZeroU16;

use super::licm::may_stop;
use super::with_loops;
use crate::analysis::{Aliases, Counted, Location, Shaped, Stream};
use crate::ir::{AliasScope, Builder, Effects, Function, FunctionFlags, IntCond, Odds, Op, Value};
use crate::opt::duplicate::{BackEdges, Duplicator, copy_cost};
use crate::pass::{Changed, Context};

const MAX_COST: usize = 100;
const MAX_CHECKS: usize = 6;
/// A shorter loop does not earn the test back.
const LEAST_ITERATIONS: u64 = 8;
const LEAST_FREQUENCY: f32 = 0.05;
/// Below these, the size of a range cannot overflow.
const MAX_REPEATS: i64 = 1 << 20;
const MAX_STRIDE: i64 = 1 << 10;
const DISJOINT_ODDS: f32 = 0.9;

/// The accesses whose addresses differ by constants.
struct Array {
    members: Vec<(Stream, Location)>,
}

struct Plan {
    counted: Counted,
    arrays: Vec<Array>,
    /// The pairs of arrays to compare.
    checks: Vec<(usize, usize)>,
}

pub(crate) fn run(f: &mut Function, context: &mut Context) -> Changed {
    if context.machine.tuning.in_order.is_none() || f.flags.contains(FunctionFlags::COLD) {
        return Changed::Nothing;
    }
    with_loops(f, context, |f, context, mut loops| {
        loops.retain(|body| {
            body.header == body.latch && context.frequencies(f).block(body.preheader) >= LEAST_FREQUENCY
        });
        let mut aliases = None;
        let mut plans = Vec::new();
        for body in &loops {
            let Some((counted, arrays)) = arrays(f, body) else { continue };
            let aliases = aliases.get_or_insert_with(|| Aliases::compute(f, context.symbols));
            plans.extend(
                checks(f, body, aliases, &arrays).map(|checks| (body, Plan { counted, arrays, checks })),
            );
        }
        let mut duplicator = Duplicator::default();
        for (body, plan) in plans {
            if let Some(family) = f.add_scope_family(true) {
                version(f, body, &plan, family, &mut duplicator);
            }
        }
        Changed::graph_if(duplicator.repair(f))
    })
}

/// The arrays of a counted loop whose every store walks one.
fn arrays(f: &Function, body: &Shaped) -> Option<(Counted, Vec<Array>)> {
    copy_cost(f, body.blocks()).filter(|&cost| cost <= MAX_COST)?;
    let counted = Counted::of(f, body).filter(|counted| f.ty(counted.counter.phi) <= f.pointer)?;
    if counted.expected_iterations(f, body).is_some_and(|iterations| iterations < LEAST_ITERATIONS) {
        return None;
    }
    let mut arrays: Vec<Array> = Vec::new();
    for value in body.insts(f) {
        let stream = Stream::of(f, body, value)
            .filter(|stream| stream.stride.abs() < MAX_STRIDE && stream.offset.abs() < MAX_REPEATS);
        match (stream, body.location(f, value)) {
            _ if may_stop(f, value) => return None,
            (Some(stream), Some(location)) => {
                match arrays.iter_mut().find(|array| array.members[0].0.form == stream.form) {
                    Some(array) => array.members.push((stream, location)),
                    None => arrays.push(Array { members: vec![(stream, location)] }),
                }
            }
            _ if f[value].effects().contains(Effects::WRITES) => return None,
            _ => {}
        }
    }
    let has_store = arrays.iter().flat_map(|array| &array.members).any(|member| member.0.writes);
    (has_store && (2..=usize::from(AliasScope::POINTERS)).contains(&arrays.len()))
        .then_some((counted, arrays))
}

/// The pairs of arrays that may overlap, if to rule that out frees every load that a store may feed.
fn checks(f: &Function, body: &Shaped, aliases: &Aliases, arrays: &[Array]) -> Option<Vec<(usize, usize)>> {
    let stores =
        |index: usize| arrays[index].members.iter().filter(|member| member.0.writes).map(|member| member.1);
    let is_member = |value: &Value| {
        arrays.iter().flat_map(|array| &array.members).any(|member| member.0.access == *value)
    };
    for other in body.insts(f).filter(|value| !is_member(value)).filter_map(|value| body.location(f, value)) {
        if other.tag.scope != AliasScope::NONE
            || (0..arrays.len()).flat_map(stores).any(|store| aliases.may_ever_feed(f, &store, &other))
        {
            return None;
        }
    }
    let meets = |from: usize, to: usize, only_feeds: bool| {
        stores(from).any(|store| {
            arrays[to].members.iter().any(|(stream, other)| match only_feeds {
                true => {
                    !stream.writes
                        && aliases.may_ever_feed(f, &store, other)
                        && !aliases.is_read_only(f, other)
                }
                false => aliases.may_share_object(f, &store, other),
            })
        })
    };
    let pairs = (0..arrays.len()).flat_map(|second| (0..second).map(move |first| (first, second)));
    let checks: Vec<_> = pairs.filter(|&(a, b)| meets(a, b, false) || meets(b, a, false)).collect();
    let pays = checks.iter().any(|&(a, b)| meets(a, b, true) || meets(b, a, true));
    // Two walks from one address are most likely to interleave.
    let is_hopeless = checks.iter().any(|&(a, b)| {
        let [a, b] = [a, b].map(|index| &arrays[index].members[0].0);
        a.form.base == b.form.base && a.stride != b.stride
    });
    (pays && !is_hopeless && checks.len() <= MAX_CHECKS).then_some(checks)
}

impl Array {
    /// Its lowest address, and how many bytes it covers.
    fn range(&self, b: &mut Builder, body: &Shaped, repeats: Value) -> (Value, Value) {
        let streams = || self.members.iter().map(|member| &member.0);
        let first = streams().min_by_key(|stream| stream.offset).expect("an array has a member");
        let width =
            streams().map(|stream| stream.offset + stream.element_size() - first.offset).max().unwrap_or(0);
        let (start, walked) = (first.start(b, body), b.binary_imm(Op::Mul, repeats, first.stride.abs()));
        let lowest = if first.stride < 0 { b.binary(Op::Sub, start, walked) } else { start };
        (lowest, b.binary_imm(Op::Add, walked, width))
    }
}

fn version(f: &mut Function, body: &Shaped, plan: &Plan, family: u8, duplicator: &mut Duplicator) {
    let are_disjoint = body.before(f, |b| {
        let repeats = plan.counted.repeats(b, b.func.pointer);
        let ranges: Vec<_> = plan.arrays.iter().map(|array| array.range(b, body, repeats)).collect();
        let is_short = b.icmp_imm(IntCond::Ult, repeats, MAX_REPEATS);
        plan.checks.iter().fold(is_short, |others, &(first, second)| {
            // The ranges overlap if the second one's last byte lies this near after the first one's start.
            let ((from, first_size), (to, second_size)) = (ranges[first], ranges[second]);
            let (distance, last) = (b.binary(Op::Sub, to, from), b.binary_imm(Op::Add, second_size, -1));
            let (reach, both) = (b.binary(Op::Add, distance, last), b.binary(Op::Add, first_size, last));
            let is_clear = b.icmp(IntCond::Uge, reach, both);
            b.binary(Op::And, others, is_clear)
        })
    });
    let replica = duplicator.copy(f, body.blocks(), BackEdges::ToCopy);
    let fast = replica.block(body.header);
    f.rewrite(f.terminator(body.preheader), Op::Branch(Odds::new(DISJOINT_ODDS)), &[are_disjoint]);
    f[body.preheader].succs.insert(0, fast);
    replica.accept(f, body.preheader);
    f[fast].hints = f[body.header].hints;
    f[fast].hints.within_scopes |= 1 << family;
    f[body.header].hints.unroll.get_or_insert(NonZeroU16::MIN);
    for (pointer, array) in plan.arrays.iter().enumerate() {
        for (stream, _) in &array.members {
            if let Op::Load(access) | Op::Store(access) = &mut f[replica.value(stream.access)].op {
                access.tag.scope = AliasScope::new(family, pointer);
            }
        }
    }
}
