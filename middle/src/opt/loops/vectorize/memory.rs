//! The accesses of a loop, and whether several iterations' worth of each may happen at once.
//!
//! A batch does all the lanes of one access before any lane of the next. That goes wrong only if a later
//! access of one iteration meets an earlier access of a later iteration of the same batch, and one of them writes.

use crate::analysis::{Aliases, Shaped, Stream};
use crate::ir::{Builder, Function, IntCond, Op, Value};

/// More comparisons than this cost a short loop more than it can gain.
const MAX_CHECKS: usize = 6;

pub(super) struct Streams {
    /// In program order.
    pub(super) all: Vec<Stream>,
    pub(super) lanes: u32,
    pub(super) descends: bool,
    /// The pairs, earlier first, that have to be compared at run time.
    checks: Vec<(usize, usize)>,
}

/// Whether it walks memory element by element in this direction, or is a load that stays in one place.
fn is_regular(stream: &Stream, direction: i64) -> bool {
    (stream.stride == direction * stream.element_size() || (stream.stride == 0 && !stream.writes))
        && stream.element.vector().is_some()
}

impl Streams {
    pub(super) fn of(f: &Function, body: &Shaped, aliases: &Aliases) -> Option<Streams> {
        let accesses = body.insts(f).filter(|&value| matches!(f[value].op, Op::Load(_) | Op::Store(_)));
        let all: Vec<Stream> = accesses.map(|access| Stream::of(f, body, access)).collect::<Option<_>>()?;
        let direction = all.iter().find(|stream| stream.stride != 0)?.stride.signum();
        if !all.iter().all(|stream| is_regular(stream, direction)) {
            return None;
        }
        let lanes =
            16 / all.iter().filter(|stream| stream.stride != 0).map(|stream| stream.element.bytes()).min()?;
        let mut checks = Vec::new();
        for (second, later) in all.iter().enumerate() {
            for (first, earlier) in all[..second].iter().enumerate() {
                let may_conflict = match (earlier.writes, later.writes) {
                    (false, false) => false,
                    _ if body.hints(f).is_independent && earlier.form != later.form => false,
                    // Only here does a load rise above a store, so only here do types count.
                    (false, true) => aliases.may_ever_feed(f, &later.location, &earlier.location),
                    (true, _) => aliases.may_share_object(f, &earlier.location, &later.location),
                };
                if !may_conflict {
                    continue;
                }
                let lead = direction * (later.offset - earlier.offset);
                if earlier.form != later.form && (direction > 0 || earlier.stride == later.stride) {
                    checks.push((first, second));
                } else if earlier.form != later.form
                    || (1..i64::from(lanes) * later.stride.abs()).contains(&lead)
                {
                    return None;
                }
            }
        }
        (checks.len() <= MAX_CHECKS).then_some(Streams { all, lanes, descends: direction < 0, checks })
    }

    /// The predicate that no pair in doubt meets.
    pub(super) fn build_checks(&self, b: &mut Builder, body: &Shaped, iterations: Value) -> Option<Value> {
        let mut all_safe = None;
        for &(first, second) in &self.checks {
            let (earlier, later) = (&self.all[first], &self.all[second]);
            let (from, to) = (earlier.start(b, body), later.start(b, body));
            let distance =
                if self.descends { b.binary(Op::Sub, from, to) } else { b.binary(Op::Sub, to, from) };
            let safe = if earlier.stride == later.stride {
                let less_one = b.binary_imm(Op::Add, distance, -1);
                b.icmp_imm(IntCond::Uge, less_one, i64::from(self.lanes) * later.stride.abs() - 1)
            } else {
                // The distance changes from iteration to iteration, so the whole ranges have to be disjoint.
                let iterations = b.resize(iterations, b.func.pointer, false);
                let (above, below) = (earlier.extent(b, iterations), later.extent(b, iterations));
                let (moved, both) = (b.binary(Op::Add, distance, below), b.binary(Op::Add, above, below));
                b.icmp(IntCond::Uge, moved, both)
            };
            all_safe = Some(all_safe.map_or(safe, |others| b.binary(Op::And, others, safe)));
        }
        all_safe
    }
}
