//! Where each value lives, and what the constraints of a function would have of its home.
//!
//! A value that an instruction wants in a named register saves a copy by living there. One that lives
//! through an instruction that names its register pays for a copy out and a copy back: this is
//! Colombet's *antipathy* (section 5.1).
//!
//! The operands say where their values die, so one walk forwards finds all this.

use super::spans::Spans;
use crate::mir::collections::{Dense, Lists};
use crate::mir::{Constraint, Function, Inst, PReg, RegSet, Role, VReg};
use crate::regalloc::demand::{Pins, pin_of};
use crate::regalloc::intervals::outlasts_defs;
use crate::regalloc::layout::{Layout, Point, Span, write_point};
use crate::regalloc::liveness::Liveness;
use crate::regalloc::webs::Tie;

/// An instruction that names registers.
#[derive(Clone, Copy)]
pub(super) struct Obstacle {
    inst: u32,
    pub frequency: f32,
    is_call: bool,
    reading: RegSet,
    destroyed: RegSet,
}

#[derive(Clone, Copy)]
pub(super) struct Wish {
    pub register: PReg,
    inst: u32,
    pub frequency: f32,
}

pub(super) struct Wishes {
    /// An edge without code decides no interference, so it counts as the end of the block before it.
    pub spans: Spans,
    pub weights: Dense<Weight>,
    /// For each value, the registers that its operands are fixed in.
    pub named: Lists<Wish>,
    /// The two-address instructions, in order.
    pub ties: Vec<Tie>,
    obstacles: Vec<Obstacle>,
    /// For each instruction, how many obstacles come before it.
    obstacles_before: Vec<u32>,
}

/// How much hangs on a value's home.
#[derive(Clone, Copy)]
pub(super) struct Weight {
    /// The greatest frequency of the blocks that it enters. Negative if it stays within its own.
    pub hottest_entry: f32,
    /// The frequencies of the copies that the right home would save.
    pub copies: f32,
}

impl Weight {
    pub(super) const NONE: Weight = Weight { hottest_entry: -1.0, copies: 0.0 };

    pub(super) fn enter(&mut self, frequency: f32) {
        self.hottest_entry = if frequency > self.hottest_entry { frequency } else { self.hottest_entry };
    }
}

impl Wishes {
    pub(super) fn new(function: &Function, layout: &Layout, liveness: &Liveness) -> Wishes {
        let (count, insts) = (function.vregs.len(), layout.point_count() / 2);
        let mut wishes = Wishes {
            spans: Spans::new(count),
            weights: Dense::new(count, Weight::NONE),
            named: Lists::new(count, insts / 2),
            ties: Vec::with_capacity(insts / 4),
            obstacles: Vec::with_capacity(insts / 4),
            obstacles_before: vec![0; insts + 1],
        };
        let mut blocks = layout.order.iter().copied().peekable();
        while let Some(block) = blocks.next() {
            let (data, mut points) = (&function.blocks[block], layout.points(block));
            while let Some(idle) = blocks.next_if(|&next| layout.is_bare_edge(next)) {
                points.to = layout.points(idle).to;
            }
            // A value is taken to live to the end of the block, until it is seen to die.
            for &value in &liveness.live_in[block] {
                wishes.spans.extend(value, points);
                wishes.weights[value].enter(data.frequency);
            }
            for phi in &data.phis {
                *wishes.spans.latest(phi.result) = points;
                wishes.weights[phi.result].enter(data.frequency);
            }
            for (number, inst) in layout.insts(block).zip(&data.insts) {
                wishes.note(inst, number, points.to, data.frequency);
                wishes.obstacles_before[number as usize + 1] = wishes.obstacles.len() as u32;
            }
            for number in layout.insts(block).end..points.to / 2 {
                wishes.obstacles_before[number as usize + 1] = wishes.obstacles.len() as u32;
            }
        }
        wishes
    }

    fn note(&mut self, inst: &Inst, number: u32, block_end: Point, frequency: f32) {
        let written = write_point(number);
        let mut is_free = inst.clobbers.is_empty();
        for operand in inst.operands.iter().filter(|operand| operand.is_open()) {
            is_free &= operand.is_free();
            let (span, is_def) = (self.spans.latest(operand.vreg), operand.is_def());
            span.from = if is_def { written } else { span.from };
            span.to = if operand.dies { written + Point::from(is_def) } else { block_end };
        }
        if !is_free {
            self.note_constraints(inst, number, frequency);
        }
    }

    fn note_constraints(&mut self, inst: &Inst, number: u32, frequency: f32) {
        let (mut pins, mut lingers) = (Pins::clobbering(inst), false);
        for (index, operand) in inst.operands.iter().enumerate().filter(|(_, operand)| operand.is_open()) {
            let is_tied = matches!(operand.constraint, Constraint::Tied(_));
            lingers |= is_tied || operand.role == Role::LateUse;
            if let Some(tie) = Tie::of(inst, operand, frequency) {
                self.ties.push(tie);
            }
            if let Some(register) = pin_of(inst, index) {
                pins.add(operand.role, register);
                self.weights[operand.vreg].copies += frequency;
                self.named.push(operand.vreg, Wish { register, inst: number, frequency });
            }
            if operand.role == Role::EarlyDef && !is_tied {
                self.spans.latest(operand.vreg).from -= 1;
            }
        }
        for (index, used) in inst.operands.iter().enumerate().filter(|_| lingers) {
            if used.is_open_use() && used.dies && outlasts_defs(inst, index) {
                self.spans.latest(used.vreg).to = write_point(number) + 1;
            }
        }
        if !pins.all().is_empty() {
            let Pins { reading, destroyed, .. } = pins;
            self.obstacles.push(Obstacle {
                inst: number,
                frequency,
                is_call: inst.is_call(),
                reading,
                destroyed,
            });
        }
    }

    /// The register that the value is best off in, if a look at its one span and its one wish tells.
    #[inline]
    pub(super) fn evident(&self, value: VReg) -> Option<PReg> {
        let mut named = self.named.of(value);
        let (wish, span) = (named.next()?, self.spans.sole(value)?);
        let is_undisturbed = span.to == write_point(wish.inst) && self.obstacles_in(span).len() == 1;
        (is_undisturbed && named.next().is_none()).then_some(wish.register)
    }

    /// Whether any instruction that names a register may concern the value. For most, a glance says no.
    pub(super) fn meets_obstacle(&self, value: VReg) -> bool {
        self.spans.sole(value).is_none_or(|span| !self.obstacles_in(span).is_empty())
            || self.named.of(value).next().is_some()
    }

    pub(super) fn crosses_call(&self, value: VReg) -> bool {
        self.spans.of(value).any(|span| {
            self.obstacles_in(span)
                .iter()
                .any(|obstacle| obstacle.is_call && write_point(obstacle.inst) < span.to)
        })
    }

    fn obstacles_in(&self, span: Span) -> &[Obstacle] {
        let [first, end] =
            [span.from, span.to].map(|point| self.obstacles_before[point.div_ceil(2) as usize] as usize);
        &self.obstacles[first..end]
    }

    /// Calls `visit` with each obstacle in the spans of `value`, the registers that the value would have to
    /// leave for it, and whether the value lives through it.
    #[inline]
    pub(super) fn antipathies(&self, value: VReg, mut visit: impl FnMut(&Obstacle, RegSet, bool)) {
        let mut wishes = self.named.of(value).peekable();
        for span in self.spans.of(value) {
            for obstacle in self.obstacles_in(span).iter().rev() {
                let lives_through = write_point(obstacle.inst) < span.to;
                let destroyed = if lives_through { obstacle.destroyed } else { RegSet::EMPTY };
                let mut read = obstacle.reading - destroyed;
                while !read.is_empty()
                    && let Some(own) = wishes.next_if(|wish| wish.inst >= obstacle.inst)
                {
                    if own.inst == obstacle.inst {
                        read.remove(own.register);
                    }
                }
                visit(obstacle, read | destroyed, lives_through);
            }
        }
    }
}
