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

use super::pairs::Pairs;
use super::wishes::Wishes;
use super::{Chooser, Request};
use crate::mir::{Function, PReg, RegClass, RegSet, VReg};
use crate::regalloc::collections::{Dense, Partition, Table};
use crate::regalloc::intervals::build_intervals;
use crate::regalloc::layout::{Layout, Point, Span};
use crate::regalloc::liveness::Liveness;
use crate::regalloc::registers::Registers;
use crate::regalloc::webs;

/// How often a web that does not fit is split before its members are left to the scan.
const SPLITS: usize = 4;
/// How many points ahead a shelter should be free.
const SHELTER_HORIZON: usize = 24;
/// How many points back a register counts as just freed.
const REUSE_DISTANCE: usize = 24;

type Members = SmallVec<[VReg; 8]>;

pub(super) struct Plan<'a> {
    layout: &'a Layout,
    registers: &'a Registers,
    class: Dense<RegClass>,
    frequency: Dense<f32>,
    intervals: Table<Span>,
    wishes: Wishes,
    partners: Table<(VReg, f32)>,
    webs: Partition,
    pairs: Pairs,
    booked: Vec<RegSet>,
    booking: Dense<Option<PReg>>,
    /// At the leader of a web: it has had its turn.
    is_settled: Dense<bool>,
    /// The callee-saved registers that nothing is booked in yet.
    unsaved: RegSet,
    /// What each register would cost the values that are being considered.
    costs: [f32; PReg::LIMIT],
}

impl<'a> Plan<'a> {
    pub(super) fn new(
        function: &Function,
        layout: &'a Layout,
        liveness: &Liveness,
        registers: &'a Registers,
    ) -> Plan<'a> {
        let count = function.vregs.len();
        let mut affinities = webs::all_affinities(function, layout);
        let intervals = build_intervals(function, layout, liveness);
        let webs =
            webs::coalesce(count, &mut affinities, |classes| webs::overlaps_within(&intervals, classes));
        let both_ways = affinities.iter().flat_map(|&webs::Affinity { ends: [first, second], weight }| {
            [(first.as_u32(), (second, weight)), (second.as_u32(), (first, weight))]
        });
        let mut plan = Plan {
            registers,
            intervals,
            wishes: Wishes::new(function, layout),
            partners: Table::group(count, &both_ways.collect::<Vec<_>>()),
            webs,
            pairs: if registers.has_pairs { Pairs::find(function, layout) } else { Pairs::none() },
            layout,
            class: function.vregs.values().map(|data| data.class).collect(),
            frequency: function.blocks.values().map(|data| data.frequency).collect(),
            booked: vec![RegSet::EMPTY; layout.point_count()],
            booking: Dense::new(count, None),
            is_settled: Dense::new(count, false),
            unsaved: registers.callee_saved,
            costs: [0.0; PReg::LIMIT],
        };
        for leader in plan.global_webs(function, layout, liveness) {
            plan.settle_with_mates(leader);
        }
        plan.pairs.all.sort_by(|left, right| right.1.total_cmp(&left.1));
        for index in 0..plan.pairs.all.len() {
            plan.settle_with_mates(plan.pairs.all[index].0[0]);
        }
        plan
    }

    /// The webs that cross the edge of a block, those with the most at stake first.
    fn global_webs(&self, function: &Function, layout: &Layout, liveness: &Liveness) -> Vec<VReg> {
        let mut hottest: Dense<Option<f32>> = Dense::new(function.vregs.len(), None);
        for &block in &layout.order {
            let data = &function.blocks[block];
            for value in liveness.live_in[block].iter().copied().chain(data.phis.iter().map(|phi| phi.result))
            {
                let hottest = &mut hottest[self.webs.leader(value)];
                *hottest = Some(hottest.unwrap_or(0.0).max(data.frequency));
            }
        }
        let stake = |member: VReg| {
            let named: f32 = self.wishes.named[member].iter().map(|wish| wish.frequency).sum();
            named + self.partners[member].iter().map(|partner| partner.1 / 2.0).sum::<f32>()
        };
        let weigh =
            |leader| Some((leader, hottest[leader]? + self.webs.members(leader).map(stake).sum::<f32>()));
        let mut weighted: Vec<(VReg, f32)> = function.vregs.keys().filter_map(weigh).collect();
        weighted.sort_by(|left, right| right.1.total_cmp(&left.1));
        weighted.into_iter().map(|(leader, _)| leader).collect()
    }

    fn free_for(&self, value: VReg) -> RegSet {
        let points = self.intervals[value].iter().flat_map(|span| &self.booked[span.indices()]);
        points.fold(self.registers.set(self.class[value]), |free, &booked| free - booked)
    }

    fn book(&mut self, value: VReg, register: PReg) {
        self.booking[value] = Some(register);
        self.unsaved.remove(register);
        for span in &self.intervals[value] {
            self.booked[span.indices()].iter_mut().for_each(|booked| booked.insert(register));
        }
    }

    /// Sets `costs` to the copies that each register would cause if all of `members` had it.
    fn appraise(&mut self, members: &[VReg]) {
        let class = self.class[members[0]];
        let (order, class_set) = (self.registers.order(class), self.registers.set(class));
        let caller_saved = class_set - self.registers.callee_saved;
        let costs = &mut self.costs;
        order.iter().for_each(|register| costs[register.index()] = 0.0);
        let mut across_calls = 0.0;
        for &member in members {
            self.wishes.named[member].iter().for_each(|wish| costs[wish.register.index()] -= wish.frequency);
            for &(partner, weight) in &self.partners[member] {
                if let Some(register) = self.booking[partner] {
                    costs[register.index()] -= weight;
                }
            }
            for &span in &self.intervals[member] {
                self.wishes.antipathies(member, span, |obstacle, registers, lives_through| {
                    let cost = obstacle.frequency * if lives_through { 2.0 } else { 0.5 };
                    if registers & class_set == caller_saved {
                        across_calls += cost;
                    } else {
                        (registers & class_set).iter().for_each(|register| costs[register.index()] += cost);
                    }
                });
            }
        }
        if across_calls > 0.0 {
            caller_saved.iter().for_each(|register| costs[register.index()] += across_calls);
        }
        members.iter().for_each(|&member| self.charge_for_parting(member));
    }

    /// The best of `candidates` by the last appraisal.
    fn cheapest(&self, value: VReg, candidates: RegSet) -> Option<PReg> {
        let (mut least, mut best) = (f32::INFINITY, RegSet::EMPTY);
        for register in candidates.iter() {
            let cost = self.costs[register.index()];
            if cost < least {
                (least, best) = (cost, RegSet::EMPTY.with(register));
            } else if cost == least {
                best.insert(register);
            }
        }
        self.break_tie(value, candidates.preferring(best))
    }

    /// Of equally cheap registers, one that needs no saving, and on some targets one that has lain idle.
    fn break_tie(&self, value: VReg, candidates: RegSet) -> Option<PReg> {
        let mut recent = RegSet::EMPTY;
        if self.registers.reuse_is_costly {
            let start = self.intervals[value][0].from as usize;
            recent = self.booked[start.saturating_sub(REUSE_DISTANCE)..start]
                .iter()
                .fold(recent, |all, &booked| all | booked);
        }
        let candidates = candidates.preferring(candidates - self.unsaved);
        self.registers.cheapest(self.class[value], candidates.preferring(candidates - recent))
    }

    /// The other half of a pair is booked at once, while the register beside is still free.
    fn settle_with_mates(&mut self, value: VReg) {
        self.settle(value);
        if self.registers.has_pairs {
            let halves: Members =
                self.webs.members(value).filter_map(|member| self.pairs.of(member)).flatten().collect();
            halves.into_iter().for_each(|half| self.settle(half));
        }
    }

    /// A half of a pair costs a copy unless it is beside its mate, or where its mate can still be.
    fn charge_for_parting(&mut self, half: VReg) {
        let Some(pair) = self.pairs.of(half) else { return };
        let side = usize::from(half == pair[1]);
        let mate = pair[1 - side];
        let for_mate =
            self.booking[mate].map_or_else(|| self.free_for(mate), |booked| RegSet::EMPTY.with(booked));
        let frequency = self.frequency[self.layout.block_at(self.intervals[half][0].from)];
        for &register in self.registers.order(RegClass::General) {
            if register.index() % 2 != side || !for_mate.contains(PReg(register.0 ^ 1)) {
                self.costs[register.index()] += 2.0 * frequency;
            }
        }
    }

    /// Whether no register would save the value a copy or cost it one, which is the common case.
    fn is_indifferent(&self, value: VReg) -> bool {
        self.partners[value].is_empty()
            && self.wishes.named[value].is_empty()
            && self.pairs.of(value).is_none()
            && self.intervals[value].iter().all(|&span| self.wishes.obstacles_in(span).is_empty())
    }

    /// Gives the web of `value` its turn, if it has not had it.
    fn settle(&mut self, value: VReg) {
        let leader = self.webs.leader(value);
        if std::mem::replace(&mut self.is_settled[leader], true) {
            return;
        }
        if self.is_indifferent(leader) {
            let register = self.break_tie(leader, self.free_for(leader));
            return register.into_iter().for_each(|register| self.book(leader, register));
        }
        let mut members: Members = self.webs.members(leader).collect();
        for _ in 0..SPLITS {
            let free: SmallVec<[RegSet; 8]> = members.iter().map(|&member| self.free_for(member)).collect();
            let free_for_any = free.iter().fold(RegSet::EMPTY, |any, &free| any | free);
            self.appraise(&members);
            self.charge_for_misfits(&members, &free, free_for_any);
            let Some(register) = self.cheapest(members[0], free_for_any) else { return };
            for (member, free) in std::mem::take(&mut members).into_iter().zip(free) {
                if free.contains(register) {
                    self.book(member, register);
                } else if !free.is_empty() {
                    members.push(member);
                }
            }
            if members.is_empty() {
                return;
            }
        }
    }

    /// A member that cannot have the web's register costs the copies to its partners.
    fn charge_for_misfits(&mut self, members: &[VReg], free: &[RegSet], candidates: RegSet) {
        for (&member, &free) in members.iter().zip(free).filter(|&(_, &free)| free != candidates) {
            let stake: f32 = self.partners[member].iter().map(|partner| partner.1).sum();
            (candidates - free).iter().for_each(|register| self.costs[register.index()] += stake + 1e-3);
        }
    }

    /// A value without a usable booking takes the vacant register that upsets the fewest others.
    fn improvise(&mut self, value: VReg, vacant: RegSet) -> PReg {
        self.appraise(&[value]);
        let free = self.free_for(value) & vacant;
        if free.is_empty() {
            let mut before = RegSet::EMPTY;
            for point in self.intervals[value].iter().flat_map(|span| span.indices()) {
                let booked = self.booked[point] & vacant;
                (booked - before).iter().for_each(|register| {
                    self.costs[register.index()] += self.frequency[self.layout.block_at(point as Point)]
                });
                before = booked;
            }
        }
        let register = self.cheapest(value, vacant.preferring(free)).expect("a register is vacant");
        self.book(value, register);
        register
    }
}

impl Chooser for Plan<'_> {
    fn home(&mut self, Request { value, vacant, .. }: Request) -> PReg {
        self.settle(value);
        match self.booking[value] {
            Some(register) if vacant.contains(register) => register,
            _ => self.improvise(value, vacant),
        }
    }

    fn intended_home(&self, value: VReg) -> Option<PReg> {
        self.booking[value]
    }

    fn shelters(&self, allowed: RegSet, point: Point) -> RegSet {
        let ahead = self.booked[point as usize..].iter().take(SHELTER_HORIZON);
        ahead.fold(allowed, |best, &booked| best.preferring(best - booked))
    }
}
