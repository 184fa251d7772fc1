//! The biases of Colombet's section 5.3, which choose a home on the spot, when the scan meets the value.
//!
//! - `hints`: the register of the φ source or tied use, or the one that an instruction fixes the value in.
//! - `aggressive`: the register last given to a member of the value's interference-free web.
//!   Other values keep out of that register while members of the web are still to come.
//! - `web`: the same, for the whole φ-web, whether its members interfere or not.
//! - `caller`: a callee-saved register for a value, or a web, that lives across a call.
//! - `move-related`: half of the registers are kept for values with affinities, and taken in turn.
//! - `round-robin`: all registers are taken in turn, so that one just freed stays free for a while.

use super::wishes::Wishes;
use super::{Chooser, Request};
use crate::mir::collections::{Dense, Partition};
use crate::mir::{Function, PReg, RegClass, RegSet, VReg};
use crate::options::regalloc::{Bias, Constraints};
use crate::regalloc::layout::Layout;
use crate::regalloc::liveness::Liveness;
use crate::regalloc::registers::Registers;
use crate::regalloc::webs;

/// Without a bias, a value takes the first register that will do.
pub(super) struct Unbiased<'a>(pub &'a Registers);

impl Chooser for Unbiased<'_> {
    fn home(&mut self, Request { vacant, writable, .. }: Request) -> PReg {
        let candidates = vacant.preferring(writable);
        RegClass::ALL
            .into_iter()
            .find_map(|class| self.0.cheapest(class, candidates))
            .expect("a register is vacant")
    }

    fn intended_home(&self, _: VReg) -> Option<PReg> {
        None
    }
}

#[derive(Clone, Copy)]
struct Facts {
    class: RegClass,
    has_affinity: bool,
    named: Option<PReg>,
    /// After splitting: the registers that meet the value's constraints.
    allowed: RegSet,
    /// The rest is kept at the leader of a web.
    crosses_call: bool,
    colour: Option<PReg>,
    coloured_members: u32,
}

/// The colours of the webs that have members still to come.
struct Claims {
    counts: [u32; PReg::LIMIT],
    claimed: RegSet,
}

impl Claims {
    fn add(&mut self, register: PReg) {
        self.counts[register.index()] += 1;
        self.claimed.insert(register);
    }

    fn withdraw(&mut self, register: PReg) {
        self.counts[register.index()] -= 1;
        if self.counts[register.index()] == 0 {
            self.claimed.remove(register);
        }
    }
}

pub(super) struct Biased<'a> {
    registers: &'a Registers,
    bias: Bias,
    webs: Partition,
    facts: Dense<Facts>,
    /// For each class, where in its order the last turn ended.
    turn: [usize; RegClass::COUNT],
    claims: Claims,
}

impl<'a> Biased<'a> {
    pub(super) fn new(
        function: &Function,
        layout: &Layout,
        liveness: &Liveness,
        registers: &'a Registers,
        bias: Bias,
        constraints: Constraints,
    ) -> Biased<'a> {
        let is_split = constraints == Constraints::Split;
        let count = function.vregs.len();
        let wants_affinities = bias.intersects(Bias::AGGRESSIVE | Bias::MOVE_RELATED);
        let wants_wishes = wants_affinities || is_split || bias.intersects(Bias::HINTS | Bias::CALLER);
        let wishes = wants_wishes.then(|| Wishes::new(function, layout, liveness));
        let affinities = (wishes.as_ref().filter(|_| wants_affinities))
            .map_or_else(Vec::new, |wishes| webs::all_affinities(function, &wishes.ties));
        let webs = if bias.contains(Bias::AGGRESSIVE) {
            webs::coalesce(count, &affinities, |classes| {
                webs::conflicts_within(function, layout, liveness, classes)
            })
        } else if bias.contains(Bias::WEB) {
            webs::connect(count, &webs::phi_affinities(function))
        } else {
            Partition::new(count)
        };
        let blank = |class| Facts {
            class,
            has_affinity: false,
            named: None,
            allowed: registers.set(class),
            crosses_call: false,
            colour: None,
            coloured_members: 0,
        };
        let mut facts: Dense<Facts> = function.vregs.values().map(|data| blank(data.class)).collect();
        affinities.iter().flat_map(|affinity| affinity.ends).for_each(|end| facts[end].has_affinity = true);
        let (turn, claims) = ([0; RegClass::COUNT], Claims { counts: [0; _], claimed: RegSet::EMPTY });
        let Some(wishes) = wishes else { return Biased { registers, bias, webs, facts, turn, claims } };
        for value in function.vregs.keys().filter(|&value| wishes.meets_obstacle(value)) {
            let hottest =
                wishes.named.of(value).max_by(|left, right| left.frequency.total_cmp(&right.frequency));
            facts[value].named = hottest.map(|wish| wish.register);
            facts[webs.leader(value)].crosses_call |=
                bias.contains(Bias::CALLER) && wishes.crosses_call(value);
            if is_split {
                wishes.antipathies(value, |_, in_the_way, _| {
                    let allowed = facts[value].allowed - in_the_way;
                    facts[value].allowed = allowed.preferring(facts[value].named.into_iter().collect());
                });
            }
        }
        Biased { registers, bias, webs, facts, turn, claims }
    }

    fn fresh(&mut self, facts: Facts, mut candidates: RegSet) -> PReg {
        let order = self.registers.order(facts.class);
        let mut takes_turns = self.bias.contains(Bias::ROUND_ROBIN);
        if self.bias.contains(Bias::MOVE_RELATED) {
            let kept: RegSet = order.iter().copied().skip(1).step_by(2).collect();
            candidates = candidates.preferring(if facts.has_affinity { kept } else { candidates - kept });
            takes_turns |= facts.has_affinity;
        }
        let turn = &mut self.turn[facts.class.index()];
        let start = if takes_turns { *turn } else { 0 };
        let mut indices = (start..order.len()).chain(0..start);
        let index = indices.find(|&index| candidates.contains(order[index])).expect("a register is vacant");
        if takes_turns {
            *turn = index + 1;
        }
        order[index]
    }
}

impl Chooser for Biased<'_> {
    fn home(&mut self, Request { value, vacant, writable, hint }: Request) -> PReg {
        let leader = self.webs.leader(value);
        let mut candidates = vacant.preferring(self.facts[value].allowed);
        if self.facts[leader].crosses_call {
            candidates = candidates.preferring(self.registers.callee_saved);
        }
        let hints = [hint, self.facts[value].named].into_iter().filter(|_| self.bias.contains(Bias::HINTS));
        let web_colour = self.facts[leader].colour.filter(|&colour| candidates.contains(colour));
        candidates = candidates.preferring(writable);
        let unclaimed = candidates.preferring(candidates - self.claims.claimed);
        let home = web_colour
            .or_else(|| hints.flatten().find(|&hint| candidates.contains(hint)))
            .unwrap_or_else(|| self.fresh(self.facts[value], unclaimed));
        let web = &mut self.facts[leader];
        web.colour.replace(home).inspect(|&earlier| self.claims.withdraw(earlier));
        web.coloured_members += 1;
        if (web.coloured_members as usize) < self.webs.size(leader) {
            self.claims.add(home);
        }
        home
    }

    fn intended_home(&self, value: VReg) -> Option<PReg> {
        self.facts[self.webs.leader(value)].colour
    }
}
