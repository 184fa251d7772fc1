//! What a batch hands to the next, and how the lanes' shares of it are combined after the loop.

use smallvec::SmallVec;

use super::super::plan::{Carried, Selection, Walk};
use super::Emitter;
use crate::ir::{InstFlags, IntCond, Op, Type, Value};

/// A record has at most eight members, and the running sum is a term too.
const MOST_TERMS: usize = 9;

/// For each φ of the original, its value before the stage and the new φ that stands for it.
pub(super) type Begun = SmallVec<[[Value; 2]; 2]>;

impl Emitter<'_, '_> {
    pub(super) fn begin(&mut self, carried: &Carried) -> Begun {
        let phis = match carried {
            Carried::Reduction { phi, .. }
            | Carried::Ramp { phi, .. }
            | Carried::Previous(phi)
            | Carried::Serial(phi) => std::slice::from_ref(phi),
            Carried::Selection(selection) => &selection.phis,
        };
        let begin = |&original: &Value| {
            let ty = self.f.ty(original);
            let phi = self.phi(if let Carried::Serial(_) = carried { ty } else { self.wide(ty) });
            match carried {
                Carried::Serial(_) => self.scalars.insert((original, 0), phi),
                Carried::Previous(_) => self.before.insert(original, phi),
                _ => self.vectors.insert((original, ty), phi),
            };
            [self.f.add_phi(self.stage.entry, ty, &[]), phi]
        };
        phis.iter().map(begin).collect()
    }

    pub(super) fn end(&mut self, carried: &Carried, begun: Begun) -> Option<()> {
        let ([initial, phi], last) = (begun[0], self.stage.lanes - 1);
        let (original, result) = match *carried {
            Carried::Selection(ref selection) => return self.end_selection(selection, &begun),
            Carried::Reduction { phi: original, op, flags } => {
                (original, self.end_reduction(original, op, flags, begun[0])?)
            }
            Carried::Ramp { phi: original, step } => (original, self.end_ramp(original, step, begun[0])?),
            Carried::Serial(original) => {
                let next = self.scalar(self.plan.body.next(self.f, original), last)?;
                self.carry(phi, initial, next);
                (original, next)
            }
            Carried::Previous(original) => {
                let (first, next) = (self.splat(initial), self.whole(self.plan.body.next(self.f, original))?);
                self.carry(phi, first, next);
                let ty = self.f.ty(original);
                (
                    original,
                    self.within(self.stage.after, |e| e.emit(Op::ExtractLane(last as u8), ty, &[next])),
                )
            }
        };
        self.stage.carried.push([original, initial, result]);
        Some(())
    }

    /// A first-order recurrence: the last lane of the batch before, then all but the last of this one.
    pub(super) fn previous(&mut self, phi: Value) -> Option<Value> {
        let (before, now) = (self.before[&phi], self.whole(self.plan.body.next(self.f, phi))?);
        let last = self.stage.lanes - 1;
        Some(self.permute(&[before, now], |lane| last + lane))
    }

    fn end_ramp(&mut self, original: Value, step: Value, [initial, phi]: [Value; 2]) -> Option<Value> {
        let (ty, wide, lanes) = (self.f.ty(original), self.f.ty(phi), self.stage.lanes);
        let flags = self.f[self.plan.body.next(self.f, original)].flags;
        let bits = |count: u32| {
            if ty == Type::F32 { (count as f32).to_bits().into() } else { f64::from(count).to_bits().into() }
        };
        let counts = [self.f.constant_lanes(wide, bits), self.f.constant_lanes(wide, |_| bits(lanes))];
        let (start, step) = (self.splat(initial), self.whole(step)?);
        let (first, stride) = self.within(self.stage.setup, |e| {
            let [offsets, stride] =
                counts.map(|counts| e.emit_flagged(Op::FMul, wide, &[step, counts], flags, None));
            (e.emit_flagged(Op::FAdd, wide, &[start, offsets], flags, None), stride)
        });
        let next = self.emit_flagged(Op::FAdd, wide, &[phi, stride], flags, None);
        self.carry(phi, first, next);
        Some(self.within(self.stage.after, |e| e.emit(Op::ExtractLane(0), ty, &[next])))
    }

    /// The sum of the φ and of terms that are all computed alike from the members of records, as in a loop that was unrolled
    /// by hand. It does not matter which lane a term lands in, so the records need no shuffle.
    fn rolled_sum(&mut self, original: Value, op: Op, flags: InstFlags) -> Option<Value> {
        let (body, mut terms) = (&self.plan.body, Vec::new());
        let mut work = vec![body.next(self.f, original)];
        while let Some(value) = work.pop() {
            let inst = &self.f[value];
            let may_regroup = inst.flags.contains(InstFlags::REASSOCIATE);
            match inst.op == op && may_regroup && !body.is_invariant(self.f, value) {
                true => work.extend(&inst.args),
                false => terms.push(value),
            }
            (terms.len() <= MOST_TERMS).then_some(())?;
        }
        terms.swap_remove(terms.iter().position(|&term| term == original)?);
        terms.sort_unstable();
        let is_member = |walk: Walk| {
            walk == Walk::Fixed || matches!(walk, Walk::Group { size, .. } if size as usize == terms.len())
        };
        let has_records =
            !self.plan.references.is_empty() && self.plan.references.iter().all(|it| is_member(it.walk));
        (terms.len() > 1 && body.header == body.latch && has_records).then_some(())?;
        let (vectors, running) = (self.rolled(&terms)?, self.whole(original)?);
        let add = |a: Value, b: Value| self.emit_flagged(op, self.f.ty(a), &[a, b], flags, None);
        vectors.into_iter().chain([running]).reduce(add)
    }

    fn end_reduction(
        &mut self,
        original: Value,
        op: Op,
        flags: InstFlags,
        [initial, phi]: [Value; 2],
    ) -> Option<Value> {
        let ty = self.f.ty(original);
        let identity = match op {
            Op::And | Op::UMin => -1,
            Op::SMin => ty.signed_max(),
            Op::SMax => ty.signed_min(),
            Op::Mul => 1,
            Op::FAdd => ty.signed_min(),
            Op::FMul if ty == Type::F32 => 1f32.to_bits().into(),
            Op::FMul => 1f64.to_bits() as i64,
            _ => 0,
        };
        let (mut shares, mut rest) = (Vec::new(), self.plan.body.next(self.f, original));
        let mut plain = Vec::new();
        if op == Op::FAdd
            && let Some(sum) = self.rolled_sum(original, op, flags)
        {
            self.vectors.insert((rest, ty), sum);
        }
        // The terms that are added last can be gathered apart from the others.
        while let (Op::Add, &[a, b]) = (self.f[rest].op, &self.f[rest].args[..]) {
            let (running, term) = if self.leads_to(a, original) { (a, b) } else { (b, a) };
            match self.sum_of_neighbours(term) {
                Some(sums) => {
                    let (sum, zero) = (self.phi(self.f.ty(sums)), self.f.constant_bits(self.f.ty(sums), 0));
                    shares.push(self.binary(Op::Add, sum, sums));
                    self.carry(sum, zero, shares[shares.len() - 1]);
                }
                None => plain.push(self.whole(term)?),
            }
            rest = running;
        }
        let running = self.whole(rest)?;
        let next = plain
            .into_iter()
            .reduce(|a, b| self.binary(op, a, b))
            .map_or(running, |terms| self.binary(op, running, terms));
        let identity = self.constant(ty, identity);
        self.carry(phi, identity, next);
        shares.extend((next != phi).then_some(next));
        self.within(self.stage.after, |e| {
            Some(shares.into_iter().fold(initial, |total, mut share| {
                while e.f.ty(share).is_vector() {
                    let halves = e.halves(share);
                    share = e.emit_flagged(op, e.f.ty(halves[0]), &halves, flags, None);
                }
                let share = e.resize(share, ty, false);
                e.emit_flagged(op, ty, &[total, share], flags, None)
            }))
        })
    }

    /// Whether the value holds the running result of the reduction with this φ.
    fn leads_to(&self, value: Value, phi: Value) -> bool {
        let mut chain = vec![phi];
        for other in self.plan.body.insts(self.f) {
            if self.f[other].args.iter().any(|arg| chain.contains(arg)) {
                chain.push(other);
            }
        }
        chain.contains(&value)
    }

    /// A sum does not care which lane a term lands in, so it can use the operations that add neighbours: products of
    /// words, or bytes and their distances.
    fn sum_of_neighbours(&mut self, term: Value) -> Option<Value> {
        let ty = self.f.ty(term);
        let (op, lane, operands) = match self.as_distance(term) {
            _ if ty < Type::I32 => return None,
            Some(operands) => (Op::SumDistances, Type::I8, operands),
            None if self.stage.lanes >= 8 && self.fits(term, Type::I8, false) => {
                (Op::SumDistances, Type::I8, [term, self.f.constant(ty, 0)])
            }
            None if ty != Type::I32 => return None,
            None if self.f[term].op == Op::Mul => {
                (Op::DotPairs, Type::I16, [self.f[term].args[0], self.f[term].args[1]])
            }
            None => (Op::DotPairs, Type::I16, [term, self.f.constant(ty, 1)]),
        };
        operands.iter().all(|&operand| self.fits(operand, lane, lane == Type::I16)).then_some(())?;
        // Eight bytes have one sum, and there is no vector of one lane.
        let is_padded = op == Op::SumDistances && self.stage.lanes == 8;
        let bits = self.wide(lane).bits() << u32::from(is_padded);
        let sums = if op == Op::DotPairs { Type::I32 } else { Type::I64 }
            .filling(bits)
            .filter(|it| it.is_vector())?;
        let mut args = [self.of(operands[0], lane)?, self.of(operands[1], lane)?];
        if is_padded {
            let zeros = self.constant(lane, 0);
            args = args.map(|half| self.emit(Op::Concat, Type::I8x16, &[half, zeros]));
        }
        Some(self.emit(op, sums, &args))
    }

    fn end_selection(&mut self, selection: &Selection, begun: &Begun) -> Option<()> {
        let mut shares = Vec::new();
        for (&original, &[initial, phi]) in selection.phis.iter().zip(begun) {
            let (first, next) = (self.splat(initial), self.whole(self.plan.body.next(self.f, original))?);
            self.carry(phi, first, next);
            shares.push(next);
        }
        let is_dated = selection.needs_dates(self.f);
        if is_dated {
            // One more than the iteration on which each lane last selected.
            let lane = self.f.ty(selection.phis[0]).as_integers().max(Type::I32);
            let (start, one) = (self.resize(self.stage.start, lane, false), self.f.constant(lane, 1));
            let (start, step, never) =
                (self.binary(Op::Add, start, one), self.constant(lane, 1), self.constant(lane, 0));
            let (now, date) = (self.ramp(start, step), self.phi(self.wide(lane)));
            let selects = self.whole(selection.choice.condition)?;
            let next = if selection.choice.truth {
                self.select(selects, now, date)
            } else {
                self.select(selects, date, now)
            };
            self.carry(date, never, next);
            shares.push(next);
        }
        self.within(self.stage.after, |e| {
            while e.f.ty(shares[0]).is_vector() {
                let halves: Vec<[Value; 2]> = shares.iter().map(|&share| e.halves(share)).collect();
                let wins = e.upper_wins(selection, halves[0], is_dated.then(|| halves[halves.len() - 1]));
                shares = halves.into_iter().map(|[lower, upper]| e.select(wins, upper, lower)).collect();
            }
        });
        let results = selection.phis.iter().zip(begun).zip(shares);
        self.stage.carried.extend(results.map(|((&original, begun), result)| [original, begun[0], result]));
        Some(())
    }

    /// Where the upper half of the lanes has what the original loop would have kept.
    fn upper_wins(&mut self, selection: &Selection, keys: [Value; 2], dates: Option<[Value; 2]>) -> Value {
        let mask = self.f.ty(keys[0]).with_lane(Type::Pred);
        let order =
            if selection.key.is_none_or(|key| key.keeps_last()) { IntCond::Sgt } else { IntCond::Slt };
        let by_date = dates.map(|[lower, upper]| self.emit(Op::ICmp(order), mask, &[upper, lower]));
        let by_key =
            selection.key.map(|key| key.operations().map(|op| self.emit(op, mask, &[keys[1], keys[0]])));
        match (by_key, by_date) {
            (Some([is_better, is_equal]), Some(by_date)) => self.select(is_equal, by_date, is_better),
            (Some([only, _]), None) | (None, Some(only)) => only,
            (None, None) => unreachable!("without a key there are dates"),
        }
    }
}
