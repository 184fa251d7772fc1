//! A loop that only fills or copies memory becomes `memset`, `memcpy` or `memmove`. The C library has those
//! in the widest instructions of the processor at hand, and a short one of known length is done in line.
//!
//! The stores go, and [`delete`](super::delete) then removes the loop that they leave idle.

use super::batch::Batch;
use super::with_loops;
use crate::analysis::{Aliases, Counted, Shaped, Stream, use_counts};
use crate::ir::{Builder, Bulk, Definition, Function, Op, Symbols, Type, Value};
use crate::pass::{Changed, Context};

/// More calls than this cost a short loop more than its iterations do.
const MAX_STORES: usize = 2;
/// A loop that a profile finds shorter than this is over before a call would be.
const MIN_ITERATIONS: u64 = 4;
/// A counter with longer steps does not count the elements, and as a rule soon runs out, as when a length is written in parts.
const LONGEST_STEP: u64 = 64;

pub(crate) fn run(f: &mut Function, context: &mut Context) -> Changed {
    if !context.machine.tuning.has_fast_library
        || !["memset", "memcpy", "memmove"].iter().all(|name| f.attributes.library.has(name))
    {
        return Changed::Nothing;
    }
    with_loops(f, context, |f, context, loops| {
        let candidates: Vec<_> =
            loops.iter().filter_map(|body| Some((body, Batch::count(f, body)?, streams(f, body)?))).collect();
        if candidates.is_empty() {
            return Changed::Nothing;
        }
        let (aliases, uses, mut changed) = (Aliases::compute(f, context.symbols), use_counts(f), false);
        for (body, counted, streams) in candidates {
            let is_only_copied = |load: &Stream| {
                let copies = |store: &Stream| store.writes && f[store.access].args[1] == load.access;
                uses[load.access] == 1 && streams.iter().any(copies)
            };
            let is_brief = counted.constant_iterations(f).is_none()
                && (counted.expected_iterations(f, body))
                    .map_or(counted.step.unsigned_abs() > LONGEST_STEP, |iterations| {
                        iterations < MIN_ITERATIONS
                    });
            if is_brief || !streams.iter().all(|stream| stream.writes || is_only_copied(stream)) {
                continue;
            }
            let stores = streams.iter().filter(|stream| stream.writes);
            let idioms: Option<Vec<_>> =
                stores.map(|to| Idiom::of(f, body, &aliases, to, &streams)).collect();
            let Some(idioms) = idioms else { continue };
            if implements_library(context.symbols) {
                break;
            }
            body.before(f, |b| idioms.iter().for_each(|idiom| idiom.build(b, body, &counted)));
            idioms.iter().for_each(|idiom| f.remove(idiom.to.access));
            changed = true;
        }
        Changed::instructions_if(changed)
    })
}

/// The accesses of a loop that has no other effect, if each walks memory without gaps.
fn streams(f: &Function, body: &Shaped) -> Option<Vec<Stream>> {
    let mut streams = Vec::new();
    for value in body.insts(f) {
        match f[value].op {
            _ if f[value].is_volatile() || f[value].guard.is_some() || streams.len() > 2 * MAX_STORES => {
                return None;
            }
            Op::Load(_) | Op::Store(_) => streams.push(Stream::of(f, body, value)?),
            Op::Phi | Op::Branch(_) => {}
            _ if f.is_arithmetic(value) => {}
            _ => return None,
        }
    }
    let stores = streams.iter().filter(|stream| stream.writes).count();
    let is_dense = |stream: &Stream| [stream.element_size(), -stream.element_size()].contains(&stream.stride);
    ((1..=MAX_STORES).contains(&stores) && streams.iter().all(is_dense)).then_some(streams)
}

/// Whether the file defines one of the routines. Its loops may then be what a call would come back to.
fn implements_library(symbols: &Symbols) -> bool {
    symbols.values().any(|symbol| {
        symbol.definition != Definition::Undefined && matches!(&*symbol.name, "memset" | "memcpy" | "memmove")
    })
}

/// What one store of the loop comes to.
struct Idiom<'s> {
    to: &'s Stream,
    source: Source<'s>,
}

#[derive(Clone, Copy)]
enum Source<'s> {
    /// The low byte of an invariant.
    Byte(Value),
    /// Memory that does not alias anything that is written.
    Disjoint(&'s Stream),
    /// The same array, ahead of the store.
    Ahead(&'s Stream),
}

impl<'s> Idiom<'s> {
    fn of(f: &Function, body: &Shaped, aliases: &Aliases, to: &'s Stream, all: &'s [Stream]) -> Option<Self> {
        let stored = f[to.access].args[1];
        let mut others = all.iter().filter(|other| other.access != to.access);
        let is_disjoint = others.all(|other| !aliases.may_share_object(f, &to.location, &other.location));
        let source = match all.iter().find(|from| from.access == stored) {
            None if is_disjoint && body.is_invariant(f, stored) && repeats_a_byte(f, stored) => {
                Source::Byte(stored)
            }
            Some(from) if from.stride == to.stride && is_disjoint => Source::Disjoint(from),
            Some(from)
                if all.len() == 2 && from.form == to.form && (from.offset - to.offset) * to.stride > 0 =>
            {
                Source::Ahead(from)
            }
            _ => return None,
        };
        Some(Idiom { to, source })
    }

    fn build(&self, b: &mut Builder, body: &Shaped, counted: &Counted) {
        let repeats = counted.repeats(b, b.func.pointer);
        let walked = b.binary_imm(Op::Mul, repeats, self.to.stride);
        let lowest = |b: &mut Builder, stream: &Stream| {
            let start = stream.start(b, body);
            if stream.stride > 0 { start } else { b.binary(Op::PtrAdd, start, walked) }
        };
        let (op, source) = match self.source {
            Source::Disjoint(from) => (Op::MemCopy(Bulk::default()), lowest(b, from)),
            Source::Ahead(from) => (Op::MemMove(Bulk::default()), lowest(b, from)),
            Source::Byte(stored) => {
                let constant = b.func.as_bits(stored).map(|bits| b.constant(Type::I8, bits as i64));
                (Op::MemFill(Bulk::default()), constant.unwrap_or(stored))
            }
        };
        let (to, iterations) = (lowest(b, self.to), b.binary_imm(Op::Add, repeats, 1));
        let length = self.to.extent(b, iterations);
        b.emit(op, Type::Void, &[to, source, length]);
    }
}

fn repeats_a_byte(f: &Function, value: Value) -> bool {
    let is_uniform = |bits: u128| {
        bits.to_le_bytes()[..f.ty(value).bytes() as usize].iter().all(|&byte| byte == bits as u8)
    };
    f.ty(value) == Type::I8 || f.as_bits(value).is_some_and(is_uniform)
}
