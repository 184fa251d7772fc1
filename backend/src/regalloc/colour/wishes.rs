//! What the constraints of a function would have of each value's home.
//!
//! A value that an instruction wants in a named register saves a copy by living there. One that lives
//! through an instruction that names its register pays for a copy out and a copy back: this is
//! Colombet's *antipathy* (section 5.1).

use crate::mir::{Constraint, Function, PReg, RegSet, VReg};
use crate::regalloc::collections::Table;
use crate::regalloc::demand::{Pins, pin_of};
use crate::regalloc::layout::{Layout, Span, write_point};
use crate::regalloc::webs::Tie;

/// An instruction that names registers.
#[derive(Clone, Copy)]
pub(super) struct Obstacle {
    pub inst: u32,
    pub frequency: f32,
    pub pins: Pins,
    pub is_call: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Wish {
    pub register: PReg,
    pub inst: u32,
    pub frequency: f32,
}

pub(super) struct Wishes {
    /// For each value, the registers that its operands are fixed in.
    pub named: Table<Wish>,
    /// The two-address instructions, in order.
    pub ties: Vec<Tie>,
    obstacles: Vec<Obstacle>,
    /// For each instruction, how many obstacles come before it.
    obstacles_before: Vec<u32>,
}

impl Wishes {
    pub(super) fn new(function: &Function, layout: &Layout) -> Wishes {
        let insts = layout.point_count() / 2;
        let (mut named, mut ties) = (Vec::with_capacity(insts / 2), Vec::with_capacity(insts / 4));
        let (mut obstacles, mut obstacles_before) =
            (Vec::with_capacity(insts / 4), Vec::with_capacity(insts + 1));
        for &block in &layout.order {
            let frequency = function.blocks[block].frequency;
            for (number, inst) in layout.insts(block).zip(&function.blocks[block].insts) {
                obstacles_before.push(obstacles.len() as u32);
                let mut pins = Pins::clobbering(inst);
                for (index, operand) in inst.operands.iter().enumerate() {
                    if matches!(operand.constraint, Constraint::Any | Constraint::MayBeMemory) {
                        continue;
                    }
                    ties.extend(Tie::of(inst, operand, frequency));
                    let Some(register) = pin_of(inst, index) else { continue };
                    pins.add(operand.role, register);
                    if operand.is_open() {
                        named.push((operand.vreg.as_u32(), Wish { register, inst: number, frequency }));
                    }
                }
                if !pins.all().is_empty() {
                    obstacles.push(Obstacle { inst: number, frequency, pins, is_call: inst.is_call() });
                }
            }
        }
        obstacles_before.push(obstacles.len() as u32);
        Wishes { named: Table::group(function.vregs.len(), &named), ties, obstacles, obstacles_before }
    }

    fn obstacles_in(&self, span: Span) -> &[Obstacle] {
        let [first, end] =
            [span.from, span.to].map(|point| self.obstacles_before[point.div_ceil(2) as usize] as usize);
        &self.obstacles[first..end]
    }

    /// Calls `visit` with each obstacle in one of the spans of `value`, the registers that the value
    /// would have to leave for it, and whether the value lives through it.
    #[inline]
    pub(super) fn antipathies(
        &self,
        value: VReg,
        span: Span,
        mut visit: impl FnMut(&Obstacle, RegSet, bool),
    ) {
        for obstacle in self.obstacles_in(span) {
            let lives_through = write_point(obstacle.inst) < span.to;
            let destroyed = if lives_through { obstacle.pins.destroyed } else { RegSet::EMPTY };
            let mut read = obstacle.pins.reading - destroyed;
            if !read.is_empty() {
                let wishes = &self.named[value];
                let own = wishes[wishes.partition_point(|wish| wish.inst < obstacle.inst)..].iter();
                own.take_while(|wish| wish.inst == obstacle.inst).for_each(|wish| read.remove(wish.register));
            }
            visit(obstacle, read | destroyed, lives_through);
        }
    }
}
