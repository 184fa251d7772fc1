//! The accesses of a loop, and whether several trips' worth of each may happen at once.
//!
//! A batch does all the lanes of one access before any lane of the next. That goes wrong only if a later
//! access of one trip meets an earlier access of a later trip of the same batch, and one of them writes.

use crate::analysis::{Aliases, Location};
use crate::ir::{Builder, Function, IntCond, Op, Type, Value};
use crate::opt::loops::Shaped;
use crate::opt::loops::linear::Linear;

/// More comparisons than this cost a short loop more than it can gain.
const MAX_CHECKS: usize = 6;

/// An access that walks memory element by element, or a load that stays in one place.
pub(super) struct Stream {
    pub(super) access: Value,
    pub(super) stride: i64,
    form: Linear,
    offset: i64,
    element: Type,
    location: Location,
    writes: bool,
}

pub(super) struct Streams {
    /// In program order.
    pub(super) all: Vec<Stream>,
    pub(super) lanes: u32,
    /// The pairs, earlier first, that have to be compared at run time.
    checks: Vec<(usize, usize)>,
}

impl Stream {
    fn of(f: &Function, body: &Shaped, access: Value) -> Option<Stream> {
        let (Op::Load(details) | Op::Store(details)) = f[access].op else { return None };
        let stored = f[access].args.get(1).copied();
        let element = f.ty(stored.unwrap_or(access));
        let (form, constant) = Linear::of(f, body, f[access].args[0])?;
        let stride = form.constant_stride(f, body)?;
        let location = Location::read_by(f, access).or_else(|| Location::written_by(f, access))?;
        let offset =
            constant.checked_add(details.offset.into()).filter(|offset| offset.unsigned_abs() < 1 << 40)?;
        let is_regular = stride == i64::from(element.bytes()) || (stride == 0 && stored.is_none());
        (is_regular && element.vector().is_some()).then_some(Stream {
            access,
            stride,
            form,
            offset,
            element,
            location,
            writes: stored.is_some(),
        })
    }

    fn start(&self, b: &mut Builder, body: &Shaped) -> Value {
        let start = self.form.initial(b, body);
        b.binary_imm(Op::PtrAdd, start, self.offset)
    }

    /// How many bytes it covers in so many trips.
    fn extent(&self, b: &mut Builder, trips: Value) -> Value {
        let walked = b.binary_imm(Op::Mul, trips, self.stride);
        b.binary_imm(Op::Add, walked, i64::from(self.element.bytes()) - self.stride)
    }
}

impl Streams {
    pub(super) fn of(f: &Function, body: &Shaped, aliases: &Aliases) -> Option<Streams> {
        let accesses = body.insts(f).filter(|&value| matches!(f[value].op, Op::Load(_) | Op::Store(_)));
        let all: Vec<Stream> = accesses.map(|access| Stream::of(f, body, access)).collect::<Option<_>>()?;
        let lanes =
            16 / all.iter().filter(|stream| stream.stride != 0).map(|stream| stream.element.bytes()).min()?;
        let mut checks = Vec::new();
        for (second, later) in all.iter().enumerate() {
            for (first, earlier) in all[..second].iter().enumerate() {
                if !(earlier.writes || later.writes)
                    || !aliases.may_share_object(f, &earlier.location, &later.location)
                {
                    continue;
                }
                if earlier.form != later.form {
                    checks.push((first, second));
                } else if (1..i64::from(lanes) * later.stride).contains(&(later.offset - earlier.offset)) {
                    return None;
                }
            }
        }
        (checks.len() <= MAX_CHECKS).then_some(Streams { all, lanes, checks })
    }

    /// The predicate that no pair in doubt meets.
    pub(super) fn build_checks(&self, b: &mut Builder, body: &Shaped, trips: Value) -> Option<Value> {
        let mut all_safe = None;
        for &(first, second) in &self.checks {
            let (earlier, later) = (&self.all[first], &self.all[second]);
            let (from, to) = (earlier.start(b, body), later.start(b, body));
            let distance = b.binary(Op::Sub, to, from);
            let safe = if earlier.stride == later.stride {
                let less_one = b.binary_imm(Op::Add, distance, -1);
                b.icmp_imm(IntCond::Uge, less_one, i64::from(self.lanes) * later.stride - 1)
            } else {
                // The distance changes from trip to trip, so the whole ranges have to be apart.
                let trips = b.resize(trips, b.func.pointer, false);
                let (above, below) = (earlier.extent(b, trips), later.extent(b, trips));
                let (moved, both) = (b.binary(Op::Add, distance, below), b.binary(Op::Add, above, below));
                b.icmp(IntCond::Uge, moved, both)
            };
            all_safe = Some(all_safe.map_or(safe, |others| b.binary(Op::And, others, safe)));
        }
        all_safe
    }
}
