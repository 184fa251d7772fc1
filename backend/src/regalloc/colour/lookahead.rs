//! The `lookahead` bias: books a register for each web before the scan starts, the hottest webs first.
//!
//! A bias that decides on the spot lets a cold value, merely by coming first, take the register that a hot
//! loop will want. Here every point has the set of registers that are booked there, so what is free over a
//! whole web is the complement of a union. Among those a web takes the one that saves the most copies,
//! by its [`Wishes`] and its affinities. If none is free throughout, the members that fit the best
//! register have it, and the rest try again together. Webs within one block come last, in the order of
//! their definitions, which is the best order for intervals.
//!
//! The plan is only advice. A value that fits nowhere is given a home by the scan, like any whose booking
//! it then spoils, so tree-scan's guarantee stands.

use smallvec::SmallVec;

use super::appraisal::Appraisal;
use super::bookings::Bookings;
use super::pairs::Pairs;
use super::wishes::{Weight, Wishes};
use super::{Chooser, Request};
use crate::mir::collections::{Dense, Lists, Partition};
use crate::mir::{Function, PReg, RegClass, RegSet, VReg};
use crate::regalloc::layout::{Layout, Point, Span};
use crate::regalloc::liveness::Liveness;
use crate::regalloc::registers::Registers;
use crate::regalloc::webs;

/// How often a web that does not fit is split before its members are left to the scan.
const SPLITS: usize = 4;
/// How many points ahead a shelter should be free.
const SHELTER_HORIZON: Point = 24;
/// How many points back a register counts as just freed.
const REUSE_DISTANCE: Point = 24;

/// A member of the web that is having its turn, and the registers that are free for it.
type Member = (VReg, RegSet);

#[derive(Clone, Copy)]
struct Entry {
    class: RegClass,
    booking: Option<PReg>,
    /// At the leader of a web: it has had its turn.
    is_settled: bool,
    /// The weight of all its affinities.
    stake: f32,
}

pub(super) struct Plan<'a> {
    layout: &'a Layout,
    registers: &'a Registers,
    values: Dense<Entry>,
    frequency: Dense<f32>,
    wishes: Wishes,
    partners: Lists<(VReg, f32)>,
    webs: Partition,
    pairs: Pairs,
    booked: Bookings,
    /// The callee-saved registers that nothing is booked in yet.
    unsaved: RegSet,
    appraisal: Appraisal,
    members: Vec<Member>,
}

impl<'a> Plan<'a> {
    pub(super) fn new(
        function: &Function,
        layout: &'a Layout,
        liveness: &Liveness,
        registers: &'a Registers,
    ) -> Plan<'a> {
        let count = function.vregs.len();
        let wishes = Wishes::new(function, layout, liveness);
        let (affinities, classes) = webs::connect_all(function, &wishes.ties);
        let spans_of = |value| wishes.spans.of(value);
        let webs = webs::refine(classes, &affinities, |classes| webs::overlaps_within(spans_of, classes));
        let blank = |class| Entry { class, booking: None, is_settled: false, stake: 0.0 };
        let mut values: Dense<Entry> = function.vregs.values().map(|data| blank(data.class)).collect();
        let mut partners = Lists::new(count, 2 * affinities.len());
        for webs::Affinity { ends: [first, second], weight } in affinities {
            for (value, partner) in [(first, second), (second, first)] {
                partners.push(value, (partner, weight));
                values[value].stake += weight;
            }
        }
        let mut plan = Plan {
            registers,
            wishes,
            partners,
            values,
            webs,
            pairs: if registers.has_pairs { Pairs::find(function, layout) } else { Pairs::none() },
            layout,
            frequency: function.blocks.values().map(|data| data.frequency).collect(),
            booked: Bookings::new(layout.point_count(), registers.all),
            unsaved: registers.callee_saved,
            appraisal: Appraisal::new(),
            members: Vec::new(),
        };
        for leader in plan.global_webs(function) {
            plan.settle_with_mates(leader);
        }
        plan.pairs.all.sort_by(|left, right| right.1.total_cmp(&left.1));
        for index in 0..plan.pairs.all.len() {
            plan.settle_with_mates(plan.pairs.all[index].0[0]);
        }
        plan
    }

    /// The webs that cross the edge of a block, those with the most at stake first.
    fn global_webs(&self, function: &Function) -> impl Iterator<Item = VReg> + use<> {
        let mut totals = Dense::new(function.vregs.len(), Weight::NONE);
        for value in function.vregs.keys() {
            let (total, own) = (&mut totals[self.webs.leader(value)], self.wishes.weights[value]);
            total.enter(own.hottest_entry);
            total.copies += own.copies + self.values[value].stake / 2.0;
        }
        let weigh = |leader: VReg| totals[leader].hottest_entry + totals[leader].copies;
        let leaders = function.vregs.keys().filter(|&leader| totals[leader].hottest_entry >= 0.0);
        // The bits of a weight order as it does, and plain numbers sort fastest.
        let key = |leader: VReg| u64::from(!weigh(leader).to_bits()) << 32 | u64::from(leader.as_u32());
        let mut ranked: Vec<u64> = leaders.map(key).collect();
        ranked.sort_unstable();
        ranked.into_iter().map(|key| VReg::from_u32(key as u32))
    }

    fn birth(&self, value: VReg) -> Point {
        self.wishes.spans.of(value).last().map_or(0, |span| span.from)
    }

    fn free_for(&self, value: VReg) -> RegSet {
        self.booked.free(self.registers.set(self.values[value].class), self.wishes.spans.of(value))
    }

    fn book(&mut self, value: VReg, register: PReg) {
        self.values[value].booking = Some(register);
        self.unsaved.remove(register);
        self.booked.book(register, self.wishes.spans.of(value));
    }

    /// Adds the copies that each of `candidates` would cause if `value` had it.
    fn appraise(&mut self, value: VReg, candidates: RegSet) {
        let (caller_saved, appraisal) = (candidates - self.registers.callee_saved, &mut self.appraisal);
        self.wishes.named.of(value).for_each(|wish| appraisal.charge(wish.register, -wish.frequency));
        for (partner, weight) in self.partners.of(value) {
            if let Some(register) = self.values[partner].booking {
                appraisal.charge(register, -weight);
            }
        }
        self.wishes.antipathies(value, |obstacle, registers, lives_through| {
            let cost = obstacle.frequency * if lives_through { 2.0 } else { 0.5 };
            if registers & candidates == caller_saved {
                appraisal.across_calls += cost;
            } else {
                appraisal.charge_each(registers & candidates, cost);
            }
        });
        if let Some(pair) = self.pairs.of(value) {
            self.charge_for_parting(value, pair);
        }
    }

    /// The best of `candidates` by the appraisal, which is then forgotten. Of equally cheap registers, it is
    /// one that needs no saving, and on some targets one that has lain idle.
    fn choose(&mut self, value: VReg, candidates: RegSet) -> Option<PReg> {
        let cheapest = self.appraisal.cheapest(candidates, self.registers.callee_saved);
        self.appraisal.clear();
        let mut best = cheapest.preferring(cheapest - self.unsaved);
        if self.registers.reuse_is_costly {
            let to = self.birth(value);
            best = best.preferring(
                self.booked.free(best, std::iter::once(Span { from: to.saturating_sub(REUSE_DISTANCE), to })),
            );
        }
        self.registers.cheapest(self.values[value].class, best)
    }

    /// The other half of a pair is booked at once, while the register beside is still free.
    fn settle_with_mates(&mut self, value: VReg) {
        self.settle(value);
        if self.registers.has_pairs {
            let halves: SmallVec<[VReg; 8]> =
                self.webs.members(value).filter_map(|member| self.pairs.of(member)).flatten().collect();
            halves.into_iter().for_each(|half| self.settle(half));
        }
    }

    /// A half of a pair costs a copy unless it is beside its mate, or where its mate can still be.
    fn charge_for_parting(&mut self, half: VReg, pair: [VReg; 2]) {
        let side = usize::from(half == pair[1]);
        let mate = pair[1 - side];
        let for_mate = self.values[mate]
            .booking
            .map_or_else(|| self.free_for(mate), |booked| RegSet::EMPTY.with(booked));
        let frequency = self.frequency[self.layout.block_at(self.birth(half))];
        for &register in self.registers.order(RegClass::General) {
            if register.index() % 2 != side || !for_mate.contains(PReg(register.0 ^ 1)) {
                self.appraisal.charge(register, 2.0 * frequency);
            }
        }
    }

    /// Gives the web of `value` its turn, if it has not had it.
    fn settle(&mut self, value: VReg) {
        let leader = self.webs.leader(value);
        if std::mem::replace(&mut self.values[leader].is_settled, true) {
            return;
        }
        if self.webs.is_alone(leader) {
            let free = self.free_for(leader);
            let is_detached = self.partners.of(leader).next().is_none() && self.pairs.of(leader).is_none();
            match self.wishes.evident(leader) {
                Some(register) if is_detached && free.contains(register) => {
                    return self.book(leader, register);
                }
                _ if is_detached && !self.wishes.meets_obstacle(leader) => {}
                _ => self.appraise(leader, free),
            }
            return self.choose(leader, free).into_iter().for_each(|register| self.book(leader, register));
        }
        let mut members = std::mem::take(&mut self.members);
        members.clear();
        self.webs.members(leader).for_each(|member| members.push((member, self.free_for(member))));
        for _ in 0..SPLITS {
            let Some(register) = self.choose_for_web(&members) else { break };
            members.retain(|&(member, free)| {
                if free.contains(register) {
                    self.book(member, register);
                }
                !free.contains(register) && !free.is_empty()
            });
        }
        self.members = members;
    }

    /// A member that cannot have the web's register costs the copies to its partners.
    fn choose_for_web(&mut self, members: &[Member]) -> Option<PReg> {
        let first = members.first()?.0;
        let candidates = members.iter().fold(RegSet::EMPTY, |any, member| any | member.1);
        for &(member, free) in members {
            self.appraise(member, candidates);
            if free != candidates {
                self.appraisal.charge_each(candidates - free, self.values[member].stake + 1e-3);
            }
        }
        self.choose(first, candidates)
    }

    /// A value without a usable booking takes the vacant register that upsets the fewest others.
    fn improvise(&mut self, value: VReg, vacant: RegSet) -> PReg {
        self.appraise(value, vacant);
        let free = self.free_for(value) & vacant;
        let mut before = RegSet::EMPTY;
        for span in self.wishes.spans.of(value).filter(|_| free.is_empty()) {
            for (point, booked) in (span.from..).zip(self.booked.along(span)) {
                for register in ((booked & vacant) - std::mem::replace(&mut before, booked)).iter() {
                    self.appraisal.charge(register, self.frequency[self.layout.block_at(point)]);
                }
            }
        }
        let register = self.choose(value, vacant.preferring(free)).expect("a register is vacant");
        self.book(value, register);
        register
    }
}

impl Chooser for Plan<'_> {
    fn home(&mut self, Request { value, vacant, .. }: Request) -> PReg {
        if self.values[value].booking.is_none() {
            self.settle(value);
        }
        match self.values[value].booking {
            Some(register) if vacant.contains(register) => register,
            _ => self.improvise(value, vacant),
        }
    }

    fn intended_home(&self, value: VReg) -> Option<PReg> {
        self.values[value].booking
    }

    fn shelters(&self, _: VReg, allowed: RegSet, point: Point) -> RegSet {
        let ahead =
            Span { from: point, to: (point + SHELTER_HORIZON).min(self.layout.point_count() as Point) };
        match self.booked.free(allowed, std::iter::once(ahead)) {
            RegSet::EMPTY => {
                self.booked.along(ahead).fold(allowed, |best, booked| best.preferring(best - booked))
            }
            free => free,
        }
    }
}
