//! Preference-guided register assignment (Braun, Mallon and Hack, 2010).
//!
//! A first pass weighs how much each value likes each register: an instruction that fixes it there adds its
//! frequency, and one that needs the register for something else takes it away. Values with affinities that do not
//! interfere form a *chunk*, whose members pool their preferences. A value takes the free register that it likes
//! best, and its chunk then likes that register more. The method has [a scan of its own](traces).

mod matching;
mod traces;

pub(super) use self::traces::scan;
use super::wishes::Wishes;
use super::{Chooser, Request};
use crate::mir::collections::{Dense, Partition};
use crate::mir::{Function, PReg, RegClass, RegSet, VReg};
use crate::regalloc::layout::{Layout, Point};
use crate::regalloc::liveness::Liveness;
use crate::regalloc::registers::Registers;
use crate::regalloc::webs;

pub(super) struct Preferences<'a> {
    registers: &'a Registers,
    classes: Dense<RegClass>,
    chunks: Partition,
    /// The weight of each value's affinities.
    stakes: Dense<f32>,
    /// For each value, `width` weights: one for each register of its class, in their order. A chunk uses its leader's.
    vectors: Vec<f32>,
    width: usize,
    /// Where each register stands in the order of its class.
    positions: [u8; PReg::LIMIT],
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
        let (mut positions, mut width) = ([0; PReg::LIMIT], 0);
        for order in RegClass::ALL.map(|class| registers.order(class)) {
            order.iter().zip(0..).for_each(|(register, position)| positions[register.index()] = position);
            width = width.max(order.len());
        }
        let mut preferences = Preferences {
            registers,
            classes: function.vregs.values().map(|data| data.class).collect(),
            chunks: webs::coalesce(count, &affinities, |classes| webs::overlaps_within(spans_of, classes)),
            stakes: Dense::new(count, 0.0),
            vectors: vec![0.0; count * width],
            width,
            positions,
        };
        for affinity in &affinities {
            affinity.ends.iter().for_each(|&end| preferences.stakes[end] += affinity.weight);
        }
        for value in function.vregs.keys().filter(|&value| wishes.meets_obstacle(value)) {
            for wish in wishes.named.of(value) {
                preferences.add(value, wish.frequency, RegSet::of(&[wish.register]));
            }
            wishes.antipathies(value, |obstacle, in_the_way, _| {
                preferences.add(value, -obstacle.frequency, in_the_way);
            });
        }
        preferences
    }

    fn row(&self, value: VReg) -> usize {
        self.chunks.leader(value).as_u32() as usize * self.width
    }

    fn add(&mut self, value: VReg, weight: f32, registers: RegSet) {
        let row = self.row(value);
        for register in (registers & self.registers.set(self.classes[value])).iter() {
            self.vectors[row + usize::from(self.positions[register.index()])] += weight;
        }
    }

    /// Those of `candidates` that `value` likes best.
    fn favourites(&self, value: VReg, candidates: RegSet) -> RegSet {
        let order = self.registers.order(self.classes[value]);
        let (mut most, mut favourites) = (f32::NEG_INFINITY, RegSet::EMPTY);
        for (&register, &liking) in order.iter().zip(&self.vectors[self.row(value)..]) {
            if liking >= most && candidates.contains(register) {
                favourites = if liking > most { RegSet::EMPTY } else { favourites }.with(register);
                most = liking;
            }
        }
        favourites
    }
}

impl Chooser for Preferences<'_> {
    fn home(&mut self, Request { value, vacant, writable, hint }: Request) -> PReg {
        let favourites = self.favourites(value, vacant.preferring(writable));
        let hint = hint.filter(|&hint| favourites.contains(hint));
        let home = hint.or_else(|| self.registers.cheapest(self.classes[value], favourites));
        let home = home.expect("a register is vacant");
        if !self.chunks.is_alone(value) {
            self.add(value, self.stakes[value], RegSet::of(&[home]));
        }
        home
    }

    fn intended_home(&self, _: VReg) -> Option<PReg> {
        None
    }

    fn shelters(&self, value: VReg, allowed: RegSet, _: Point) -> RegSet {
        self.favourites(value, allowed)
    }

    fn liking(&self, value: VReg, register: PReg) -> f32 {
        self.vectors[self.row(value) + usize::from(self.positions[register.index()])]
    }
}
