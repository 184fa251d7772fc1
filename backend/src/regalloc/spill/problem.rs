//! What every spiller starts from, and the plan that it ends with.
//!
//! The function is made of variables here. An instruction needs its uses in registers, but for one that
//! it can read from memory, and writes its results to registers. A spiller says before which
//! instructions to store and to reload, so that the variables held in registers never take more than the
//! room that each point has.

use psicc_middle::analysis::Loops;

use super::Setting;
use crate::mir::collections::{Dense, Table};
use crate::mir::{Block, Constraint, Function, Inst, Opcode, RegClass, Role, VReg};
use crate::regalloc::demand::{Demand, Survival};
use crate::regalloc::layout::{Layout, Point, Span, read_point, write_point};
use crate::regalloc::liveness::Liveness;
use crate::regalloc::prepare::is_movable_constant;
use crate::regalloc::registers::Registers;

pub(super) struct Problem<'a> {
    pub layout: &'a Layout,
    pub loops: &'a Loops,
    pub registers: &'a Registers,
    pub liveness: Liveness,
    pub variables: Dense<Variable>,
    pub copies: Copies,
    /// How many general registers are worth keeping through a call.
    pub kept_by_calls: usize,
}

/// What a spiller may make of the copies that φs have left (Colombet, section 3.2.4).
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Copies {
    /// Each reads a register and writes another.
    Instructions,
    /// The two ends are a *local equivalence class*, so the result can be stored from the source's register
    /// and never have one of its own. Copies that no φ needs were propagated, which is the same and more.
    Equivalences,
    /// Besides, the result can be in memory for nothing if the source is.
    InMemoryToo,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Variable {
    /// Its only definition is a constant, so repeating that is its reload, and it needs no store.
    pub is_constant: bool,
    pub def_count: u32,
    pub def_frequency: f32,
}

impl<'a> Problem<'a> {
    pub(super) fn new(
        function: &mut Function,
        layout: &'a Layout,
        setting: &Setting<'a>,
        may_rematerialise: impl Fn(VReg) -> bool,
    ) -> Problem<'a> {
        let liveness = Liveness::compute(function, layout);
        liveness.mark_deaths(function, layout);
        let mut variables = Dense::new(function.vregs.len(), Variable::default());
        for data in function.blocks.values() {
            for inst in &data.insts {
                for def in inst.open_defs() {
                    let variable = &mut variables[def.vreg];
                    variable.is_constant = is_movable_constant(inst) && may_rematerialise(def.vreg);
                    variable.def_count += 1;
                    variable.def_frequency += data.frequency;
                }
            }
        }
        let &Setting { loops, registers, survey, .. } = setting;
        let (copies, kept_by_calls) = (Copies::Instructions, survey.kept_by_calls);
        Problem { layout, loops, registers, liveness, variables, copies, kept_by_calls }
    }

    /// The one use of `inst` that may be read from its slot.
    pub(super) fn foldable(&self, inst: &Inst) -> Option<usize> {
        if self.copies == Copies::InMemoryToo && inst.is_plain_copy() {
            return (!self.variables[inst.operands[1].vreg].is_constant).then_some(1);
        }
        foldable(inst, &self.variables)
    }

    /// Whether the result of `inst` needs no register of its own to be stored from.
    fn is_equivalence(&self, inst: &Inst) -> bool {
        self.copies != Copies::Instructions && inst.is_plain_copy()
    }

    pub(super) fn reload_cost(&self, variable: VReg) -> f32 {
        let costs = &self.registers.costs;
        if self.variables[variable].is_constant { costs.remat } else { costs.load }
    }

    /// What one run of an action costs.
    pub(super) fn cost(&self, action: Action) -> f32 {
        match action.transfer {
            Transfer::Store | Transfer::StoreLast => self.registers.costs.store,
            Transfer::Reload => self.reload_cost(action.variable),
            Transfer::Fold => self.registers.costs.folded_load,
            Transfer::Share(_) => 0.0,
        }
    }

    /// The room that the instructions leave.
    pub(super) fn room(&self, function: &Function) -> Room {
        let mut room = Room::new(self);
        for &block in &self.layout.order {
            for (number, inst) in self.layout.insts(block).zip(&function.blocks[block].insts) {
                let mut demand = Demand::of(inst, self.foldable(inst), &function.vregs, self.registers);
                if self.is_equivalence(inst) {
                    demand.written = [0; RegClass::COUNT];
                }
                room.reserve(number, &demand);
            }
        }
        room
    }

    /// The point from which `block` no longer takes room. At a jump to a merge it is the merge that
    /// decides what is in registers.
    pub(super) fn exit_point(&self, block: Block) -> Point {
        let end = self.layout.insts(block).end;
        read_point(end - u32::from(self.layout.merge_after(block).is_some()))
    }

    /// The uses and definitions of the variables that `wanted` picks, in the order of the instructions.
    pub(super) fn sites(&self, function: &Function, wanted: impl Fn(VReg) -> bool) -> Table<Site> {
        let mut sites = Vec::new();
        for &block in &self.layout.order {
            for (number, inst) in self.layout.insts(block).zip(&function.blocks[block].insts) {
                for (index, vreg) in distinct_uses(inst).filter(|&(_, vreg)| wanted(vreg)) {
                    let (access, next_point) = match self.foldable(inst) == Some(index) {
                        true => (Access::Foldable, write_point(number)),
                        false => (Access::Use, Survival::of(inst, vreg).first_point(number)),
                    };
                    sites.push((
                        vreg.as_u32(),
                        Site { block, inst: number, access, is_read: true, next_point },
                    ));
                }
                for def in inst.operands.iter().filter(|def| def.is_open_def() && wanted(def.vreg)) {
                    let access = if inst.opcode == Opcode::UNDEF { Access::Undef } else { Access::Def };
                    let next_point = read_point(number + 1) - u32::from(self.is_equivalence(inst));
                    sites.push((
                        def.vreg.as_u32(),
                        Site { block, inst: number, access, is_read: !def.dies, next_point },
                    ));
                }
            }
        }
        Table::group(function.vregs.len(), &sites)
    }

    /// The blocks that each variable picked by `wanted` is live into, in order.
    pub(super) fn live_blocks(&self, function: &Function, wanted: impl Fn(VReg) -> bool) -> Table<Block> {
        let mut pairs = Vec::new();
        for &block in &self.layout.order {
            let live = self.liveness.live_in[block].iter().filter(|&&vreg| wanted(vreg));
            pairs.extend(live.map(|vreg| (vreg.as_u32(), block)));
        }
        Table::group(function.vregs.len(), &pairs)
    }
}

fn foldable(inst: &Inst, variables: &Dense<Variable>) -> Option<usize> {
    (0..inst.operands.len()).rev().find(|&index| {
        let operand = &inst.operands[index];
        operand.constraint == Constraint::MayBeMemory
            && operand.role == Role::Use
            && operand.is_open()
            && !variables[operand.vreg].is_constant
            && !inst.is_tied_use(index)
            && inst.uses().filter(|other| other.vreg == operand.vreg).count() == 1
    })
}

/// Each variable that `inst` uses, with the index of its first operand.
pub(super) fn distinct_uses(inst: &Inst) -> impl Iterator<Item = (usize, VReg)> {
    let operands = &inst.operands[..];
    let uses = operands.iter().enumerate().filter(|(_, operand)| operand.is_open_use());
    uses.map(|(index, operand)| (index, operand.vreg)).filter(|&(index, vreg)| {
        !operands[..index].iter().any(|earlier| earlier.vreg == vreg && earlier.is_open_use())
    })
}

#[derive(Clone, Copy)]
pub(super) struct Site {
    pub block: Block,
    pub inst: u32,
    pub access: Access,
    /// For a definition: something reads its value.
    pub is_read: bool,
    /// The first point at which the variable takes room if it stays in a register from here.
    pub next_point: Point,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Access {
    Use,
    Foldable,
    Def,
    /// A definition whose value is not worth storing.
    Undef,
}

/// How many more variables of each class each point can hold in registers.
pub(super) struct Room([Vec<u8>; RegClass::COUNT]);

impl Room {
    pub(super) fn new(problem: &Problem) -> Room {
        let points = problem.layout.point_count();
        Room(RegClass::ALL.map(|class| vec![problem.registers.count(class) as u8; points]))
    }

    /// Takes away what instruction `number` needs for itself.
    pub(super) fn reserve(&mut self, number: u32, demand: &Demand) {
        for (class, room) in self.0.iter_mut().enumerate() {
            room[read_point(number) as usize] -= demand.reading[class];
            room[write_point(number) as usize] -= demand.written[class];
        }
    }

    /// Leaves room for at most `count` variables at `point`.
    pub(super) fn limit(&mut self, class: RegClass, point: Point, count: usize) {
        let room = &mut self.0[class.index()][point as usize];
        *room = count.min((*room).into()) as u8;
    }

    pub(super) fn at(&self, class: RegClass, point: Point) -> usize {
        self.0[class.index()][point as usize].into()
    }

    pub(super) fn fits(&self, class: RegClass, span: Span) -> bool {
        !self.0[class.index()][span.indices()].contains(&0)
    }

    pub(super) fn take(&mut self, class: RegClass, span: Span) {
        self.0[class.index()][span.indices()].iter_mut().for_each(|room| *room -= 1);
    }

    pub(super) fn give_back(&mut self, class: RegClass, span: Span) {
        self.0[class.index()][span.indices()].iter_mut().for_each(|room| *room += 1);
    }
}

/// Before one instruction, stores come first: they free the registers that reloads fill.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Transfer {
    Store,
    Reload,
    /// A store of what may only just have been reloaded.
    StoreLast,
    /// The instruction itself reads the slot. If it is a copy, it then does nothing to registers.
    Fold,
    /// The instruction is a copy to the variable, which gets what this source has in memory.
    Share(VReg),
}

/// One item of a plan. A constant that has any loses its original definition.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Action {
    pub before: u32,
    pub transfer: Transfer,
    pub variable: VReg,
}
