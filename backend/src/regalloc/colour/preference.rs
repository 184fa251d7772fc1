//! Preference-guided register assignment (Braun, Mallon and Hack, 2010).
//!
//! A first pass weighs how much each value likes each register: an instruction that fixes it there adds its
//! frequency, and one that needs the register for something else takes it away. Values with affinities that do not
//! interfere form a *chunk*, which has one vector of preferences. A value takes the vacant register that its chunk
//! likes best, and the chunk then likes that register more. Blocks are coloured along the hottest traces first.

use super::wishes::Wishes;
use super::{Chooser, Request};
use crate::mir::collections::{Dense, Partition};
use crate::mir::{Block, Function, PReg, RegClass, VReg};
use crate::regalloc::layout::Layout;
use crate::regalloc::liveness::Liveness;
use crate::regalloc::registers::Registers;
use crate::regalloc::webs;

pub(super) struct Preferences<'a> {
    registers: &'a Registers,
    classes: Dense<RegClass>,
    chunks: Partition,
    /// The weight of each value's affinities.
    stakes: Dense<f32>,
    /// At the leader of a chunk: a weight for each register of its class, in their order. Empty for indifference.
    vectors: Dense<Vec<f32>>,
}

impl<'a> Preferences<'a> {
    pub(super) fn new(
        function: &Function,
        layout: &Layout,
        liveness: &Liveness,
        registers: &'a Registers,
    ) -> Preferences<'a> {
        let count = function.vregs.len();
        let wishes = Wishes::new(function, layout, liveness);
        let affinities = webs::all_affinities(function, &wishes.ties);
        let spans_of = |value| wishes.spans.of(value);
        let mut preferences = Preferences {
            registers,
            classes: function.vregs.values().map(|data| data.class).collect(),
            chunks: webs::coalesce(count, &affinities, |classes| webs::overlaps_within(spans_of, classes)),
            stakes: Dense::new(count, 0.0),
            vectors: Dense::new(count, Vec::new()),
        };
        for affinity in &affinities {
            affinity.ends.iter().for_each(|&end| preferences.stakes[end] += affinity.weight);
        }
        for value in function.vregs.keys().filter(|&value| wishes.meets_obstacle(value)) {
            for wish in wishes.named.of(value) {
                preferences.add(value, wish.frequency, |register| register == wish.register);
            }
            wishes.antipathies(value, |obstacle, in_the_way, _| {
                preferences.add(value, -obstacle.frequency, |register| in_the_way.contains(register));
            });
        }
        preferences
    }

    fn add(&mut self, value: VReg, weight: f32, is_concerned: impl Fn(PReg) -> bool) {
        let order = self.registers.order(self.classes[value]);
        let vector = &mut self.vectors[self.chunks.leader(value)];
        vector.resize(order.len(), 0.0);
        for (entry, &register) in vector.iter_mut().zip(order) {
            *entry += if is_concerned(register) { weight } else { 0.0 };
        }
    }
}

impl Chooser for Preferences<'_> {
    fn home(&mut self, Request { value, vacant, writable, hint }: Request) -> PReg {
        let vector = &self.vectors[self.chunks.leader(value)];
        let merit = |(index, register): (usize, PReg)| {
            (vector.get(index).copied().unwrap_or(0.0), hint == Some(register), writable.contains(register))
        };
        let order = self.registers.order(self.classes[value]).iter().copied().enumerate();
        let candidates = order.filter(|&(_, register)| vacant.contains(register));
        let best = candidates.reduce(|best, next| if merit(next) > merit(best) { next } else { best });
        let (_, home) = best.expect("a register is vacant");
        if !self.chunks.is_alone(value) {
            self.add(value, self.stakes[value], |register| register == home);
        }
        home
    }

    fn intended_home(&self, _: VReg) -> Option<PReg> {
        None
    }
}

/// The blocks, trace by trace. A trace is the heaviest path from the entry to some block, so each block comes after
/// its dominators.
pub(super) fn trace_order(function: &Function, layout: &Layout) -> Vec<Block> {
    let mut traces: Dense<(f32, Option<Block>)> = Dense::new(function.blocks.len(), (0.0, None));
    for &block in &layout.order {
        let preds = layout.preds[block].iter().copied().filter(|&pred| !layout.is_back_edge(pred, block));
        let best = preds.max_by(|&left, &right| traces[left].0.total_cmp(&traces[right].0));
        traces[block] = (function.blocks[block].frequency + best.map_or(0.0, |pred| traces[pred].0), best);
    }
    let mut ends = layout.order.clone();
    ends.sort_by(|&left, &right| traces[right].0.total_cmp(&traces[left].0));
    let (mut order, mut is_listed) = (Vec::new(), Dense::new(function.blocks.len(), false));
    for end in ends {
        let (start, trace) = (order.len(), std::iter::successors(Some(end), |&block| traces[block].1));
        order.extend(trace.take_while(|&block| !std::mem::replace(&mut is_listed[block], true)));
        order[start..].reverse();
    }
    order
}
