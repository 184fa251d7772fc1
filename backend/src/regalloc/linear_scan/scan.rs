//! The scan itself (Wimmer and Franz, section 5).
//!
//! A piece takes the free register that stays free longest, and ends where that does. If none is free for
//! its first use, the active piece whose next use is furthest away is cut short. What is cut off a value
//! lies in memory until it next needs a register, where a new piece starts.
//!
//! Splits are moved out of loops, as in Wimmer and Mössenböck's allocator (2005), which the paper builds on.
//! A piece ends before a loop that has not used it, and starts at the header of one that uses it often.
//!
//! An *inactive* piece has a register but is in a hole of its interval. In SSA, a value that is not live
//! at another's definition never meets it, so only pieces that were split off are tested against these.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use psicc_middle::stats;

use super::loops::LinearLoops;
use super::needs::{Hint, Needs};
use crate::mir::collections::{Dense, Table};
use crate::mir::{Function, PReg, RegSet, VReg};
use crate::regalloc::Error;
use crate::regalloc::layout::{Point, Span};
use crate::regalloc::registers::Registers;

/// The share of a loop's iterations that must use a value for it to be reloaded before the loop.
const HOISTING_SHARE: f32 = 0.4;

/// A value is in `register` wherever it is live within `span`.
#[derive(Clone, Copy)]
pub(super) struct Piece {
    pub value: VReg,
    pub span: Span,
    pub register: PReg,
    /// It starts at the header of a loop, so the edges that lead there bring the value.
    pub starts_loop: bool,
}

pub(super) struct Assignment {
    /// For each value, in order.
    pub pieces: Table<Piece>,
    pub is_spilled: Dense<bool>,
}

struct Scan<'a> {
    function: &'a Function,
    registers: &'a Registers,
    intervals: &'a Table<Span>,
    needs: &'a Needs,
    loops: &'a LinearLoops<'a>,
    pieces: Vec<Piece>,
    /// Where the pieces that were split off start.
    split_off: BinaryHeap<Reverse<(Point, VReg)>>,
    /// For each register in `busy`: its piece, and the end of the run that the piece is in.
    active: [(usize, Point); PReg::LIMIT],
    busy: RegSet,
    /// Pieces, by the point at which they resume.
    inactive: BinaryHeap<Reverse<(Point, usize)>>,
    latest_register: Dense<Option<PReg>>,
    /// The registers that have had their turn, on a machine where they take turns.
    recent: RegSet,
    is_spilled: Dense<bool>,
    /// Where the current piece would meet an inactive one, and that one's register. The nearest is last.
    meetings: Vec<(Point, PReg)>,
    intersection_tests: usize,
    skipped_tests: usize,
}

pub(super) fn scan(
    function: &Function,
    registers: &Registers,
    intervals: &Table<Span>,
    needs: &Needs,
    loops: &LinearLoops,
) -> Result<Assignment, Error> {
    let count = function.vregs.len();
    let mut scan = Scan {
        function,
        registers,
        intervals,
        needs,
        loops,
        pieces: Vec::with_capacity(count),
        split_off: BinaryHeap::new(),
        active: [(0, 0); PReg::LIMIT],
        busy: RegSet::EMPTY,
        inactive: BinaryHeap::new(),
        latest_register: Dense::new(count, None),
        recent: RegSet::EMPTY,
        is_spilled: Dense::new(count, false),
        meetings: Vec::new(),
        intersection_tests: 0,
        skipped_tests: 0,
    };
    let mut unhandled: Vec<(Point, VReg)> =
        function.vregs.keys().filter_map(|value| Some((intervals[value].first()?.from, value))).collect();
    unhandled.sort_unstable();
    for next in unhandled.into_iter().map(Some).chain([None]) {
        while let Some(&Reverse((from, value))) =
            scan.split_off.peek().filter(|split| next.is_none_or(|next| split.0 < next))
        {
            scan.split_off.pop();
            scan.allocate(value, from, true)?;
        }
        if let Some((from, value)) = next {
            scan.allocate(value, from, false)?;
        }
    }
    stats::count("intersection_tests", scan.intersection_tests as f64);
    stats::count("intersection_tests_skipped", scan.skipped_tests as f64);
    let pieces: Vec<(u32, Piece)> = scan.pieces.iter().map(|&piece| (piece.value.as_u32(), piece)).collect();
    Ok(Assignment { pieces: Table::group(count, &pieces), is_spilled: scan.is_spilled })
}

/// The spans that end after `point`.
fn after(spans: &[Span], point: Point) -> &[Span] {
    &spans[spans.partition_point(|span| span.to <= point)..]
}

impl Scan<'_> {
    /// Files a piece as active or inactive at `point`, or drops it if it is over.
    fn file(&mut self, index: usize, point: Point) {
        let Piece { value, span, register, .. } = self.pieces[index];
        match after(&self.intervals[value], point).first().filter(|run| run.from.max(point) < span.to) {
            Some(run) if run.from <= point => {
                self.active[register.index()] = (index, run.to.min(span.to));
                self.busy.insert(register);
            }
            Some(run) => self.inactive.push(Reverse((run.from, index))),
            None => {}
        }
    }

    fn advance_to(&mut self, point: Point) {
        for register in self.busy.iter() {
            let (index, until) = self.active[register.index()];
            if until <= point {
                self.busy.remove(register);
                self.file(index, point);
            }
        }
        while let Some(&Reverse((_, index))) = self.inactive.peek().filter(|entry| entry.0.0 <= point) {
            self.inactive.pop();
            self.file(index, point);
        }
    }

    fn find_meetings(&mut self, value: VReg, from: Point, is_split: bool) {
        self.meetings.clear();
        if !is_split && !self.function.has_left_ssa {
            self.skipped_tests += self.inactive.len();
            return;
        }
        self.intersection_tests += self.inactive.len();
        for &Reverse((resumes, index)) in &self.inactive {
            let other = self.pieces[index];
            let (mut ours, mut theirs) = (
                after(&self.intervals[value], from.max(resumes)),
                after(&self.intervals[other.value], resumes),
            );
            while let (Some(our), Some(their)) =
                (ours.first(), theirs.first().filter(|their| their.from < other.span.to))
            {
                if our.from.max(their.from) < our.to.min(their.to) {
                    self.meetings.push((our.from.max(their.from), other.register));
                    break;
                }
                if our.to <= their.from { ours = &ours[1..] } else { theirs = &theirs[1..] }
            }
        }
        self.meetings.sort_unstable_by_key(|&meeting| Reverse(meeting));
    }

    /// Those of `candidates` that stay free longest for `value`, and until when.
    fn longest_free(&self, value: VReg, from: Point, mut candidates: RegSet) -> (RegSet, Point) {
        let mut meetings = &self.meetings[..];
        for run in after(&self.intervals[value], from) {
            let mut point = run.from.max(from);
            while point < run.to {
                let mut left = candidates - self.needs.blocked.at[point as usize];
                while let Some((&(_, register), rest)) =
                    meetings.split_last().filter(|(meeting, _)| meeting.0 <= point)
                {
                    left.remove(register);
                    meetings = rest;
                }
                if left.is_empty() {
                    // The register cannot change in the middle of a use.
                    return (
                        candidates,
                        self.next_use(value, point).map_or(point, |used| used.from.min(point)),
                    );
                }
                candidates = left;
                let clear_until = point + self.needs.blocked.stride(point, candidates);
                point = meetings.last().map_or(clear_until, |meeting| meeting.0.min(clear_until));
            }
        }
        (candidates, Point::MAX)
    }

    /// The first span after `point` in which `value` needs a register.
    fn next_use(&self, value: VReg, point: Point) -> Option<Span> {
        let uses = &self.needs.uses[value];
        // Only the spans of one instruction and of its copy can end out of order.
        let near = &uses[uses.partition_point(|used| used.from + 3 < point)..];
        let mut later = near.iter().filter(|used| used.to > point);
        let first = *later.next()?;
        Some(
            later
                .take_while(|used| used.from < first.to)
                .fold(first, |all, used| Span { from: all.from.min(used.from), to: all.to.max(used.to) }),
        )
    }

    fn is_unused_in(&self, value: VReg, span: Span) -> bool {
        self.next_use(value, span.from).is_none_or(|used| used.from >= span.to)
    }

    fn holder(&self, register: PReg) -> VReg {
        self.pieces[self.active[register.index()].0].value
    }

    /// From `point` on, `value` is in memory until it needs a register, or a loop that will does start.
    fn spill_from(&mut self, value: VReg, point: Point) {
        self.is_spilled[value] = true;
        let Some(Span { from: used, .. }) = self.next_use(value, point) else { return };
        let is_live_at =
            |point| after(&self.intervals[value], point).first().is_some_and(|run| run.from <= point);
        let hoisted = self.loops.around(used).take_while(|outer| {
            outer.span.from > point
                && is_live_at(outer.span.from)
                && self.loops.frequency_at(used) >= HOISTING_SHARE * outer.frequency
        });
        self.split_off.push(Reverse((hoisted.last().map_or(used, |outer| outer.span.from), value)));
    }

    /// Where to end a piece that cannot go beyond `span`. If it ended inside a loop, the edge that goes back
    /// would have to reload it.
    fn best_end(&self, value: VReg, span: Span) -> Point {
        let unused = self.loops.around(span.to).take_while(|outer| {
            outer.span.from > span.from
                && self.is_unused_in(value, Span { from: outer.span.from, to: span.to })
        });
        unused.last().map_or(span.to, |outer| outer.span.from)
    }

    fn allocate(&mut self, value: VReg, from: Point, is_split: bool) -> Result<(), Error> {
        self.advance_to(from);
        self.find_meetings(value, from, is_split);
        let class_set = self.registers.set(self.function.class(value));
        let (mut free, mut until) = self.longest_free(value, from, class_set - self.busy);
        let starting_loop = self.loops.starting_at(from);
        match (self.next_use(value, from), starting_loop) {
            (Some(need), _) if need.from <= from => {
                if until < need.to {
                    let blocked = self.needs.blocked.at[need.indices()].iter();
                    let usable = blocked.fold(class_set & self.busy, |set, &blocked| set - blocked);
                    let freed = self.evict(usable, from)?;
                    (free, until) = self.longest_free(value, from, RegSet::EMPTY.with(freed));
                }
            }
            (Some(used), Some(span)) if used.from < span.to => {
                // To reload before a loop gains nothing unless the value then stays.
                let goal = if is_split { span.to } else { used.to };
                if until < goal {
                    let busy = (class_set & self.busy).iter();
                    let idle = busy.filter(|&register| self.is_unused_in(self.holder(register), span));
                    (free, until) = self.longest_free(value, from, idle.collect());
                    if until < goal {
                        self.spill_from(value, from);
                        return Ok(());
                    }
                    let freed = self.evict(free, from)?;
                    free = RegSet::EMPTY.with(freed);
                }
            }
            (first_use, _) if self.is_worth_a_register(value, first_use, until) => {}
            _ => {
                self.spill_from(value, from);
                return Ok(());
            }
        }
        let register = self.choose(value, free).ok_or(Error::Impossible)?;
        let mut span = Span { from, to: until };
        if until != Point::MAX {
            span.to = self.best_end(value, span);
            self.spill_from(value, until);
        }
        self.latest_register[value] = Some(register);
        self.pieces.push(Piece { value, span, register, starts_loop: starting_loop.is_some() });
        self.file(self.pieces.len() - 1, from);
        Ok(())
    }

    /// Of registers that are equally `free`, the hinted one, or else the cheapest.
    fn choose(&mut self, value: VReg, mut free: RegSet) -> Option<PReg> {
        let hint = self.needs.hints[value].and_then(|hint| match hint {
            Hint::Register(register) => Some(register),
            Hint::SameAs(other) => self.latest_register[other],
        });
        if let Some(hint) = hint.filter(|&hint| free.contains(hint)) {
            return Some(hint);
        }
        if self.registers.reuse_is_costly && !(free - self.registers.callee_saved).is_empty() {
            free -= self.registers.callee_saved;
            if (free - self.recent).is_empty() {
                self.recent -= free;
            }
            free -= self.recent;
        }
        self.registers
            .cheapest(self.function.class(value), free)
            .inspect(|&register| self.recent.insert(register))
    }

    /// For a value that may start in memory, and could have a register `until` some point.
    fn is_worth_a_register(&self, value: VReg, first_use: Option<Span>, until: Point) -> bool {
        match (first_use, self.needs.hints[value]) {
            (Some(used), _) => used.to <= until,
            // It is only handed on, so it stays where it comes from.
            (None, Some(Hint::SameAs(source))) if self.is_spilled[source] => false,
            (None, _) => until == Point::MAX,
        }
    }

    /// Whether `value` only passes through the innermost loop, and where it next needs a register. The next
    /// iteration is taken to follow the loop's end.
    fn next_need(&self, value: VReg, point: Point) -> (bool, Point) {
        let ahead = self.next_use(value, point).map_or(Point::MAX, |used| used.from);
        let Some(inner) = self.loops.around(point).next().filter(|inner| ahead >= inner.span.to) else {
            return (false, ahead);
        };
        let is_carried = self.intervals[value][0].from < inner.span.from;
        match self.next_use(value, inner.span.from).filter(|used| is_carried && used.from < inner.span.to) {
            Some(used) => (false, inner.span.to + used.from.saturating_sub(inner.span.from)),
            None if is_carried => (true, ahead),
            None => (false, inner.span.to),
        }
    }

    /// Frees the one of `candidates` whose value is needed last.
    fn evict(&mut self, candidates: RegSet, point: Point) -> Result<PReg, Error> {
        let needs =
            candidates.iter().map(|register| (self.next_need(self.holder(register), point), register));
        let (_, register) = needs.max().filter(|&((_, need), _)| need > point).ok_or(Error::Impossible)?;
        let index = self.active[register.index()].0;
        let Piece { value, span: Span { from, to: was_until }, .. } = self.pieces[index];
        self.pieces[index].span.to = self.best_end(value, Span { from, to: point });
        self.busy.remove(register);
        // The piece was to end early anyway, so the one after it is waiting already.
        let is_awaited = self.next_use(value, point).is_some_and(|used| used.from >= was_until);
        if !is_awaited {
            if was_until != Point::MAX {
                self.split_off.retain(|split| split.0.1 != value);
            }
            self.spill_from(value, point);
        }
        Ok(register)
    }
}
