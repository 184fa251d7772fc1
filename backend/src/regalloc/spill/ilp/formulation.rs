//! The ILP variables and constraints of optimal spilling.
//!
//! At each stop of a variable's trail, ILP variables say whether it is in a register and whether it is in
//! memory; it may be in both, and may leave either at any time. A load needs memory, a store needs a
//! register, and at every point the variables in registers must fit. Frequency is the same throughout a
//! block, so nothing is lost by allowing loads and stores only at stops.
//!
//! The older formulations are this one with more constraints (Colombet, section 3.2.2). How much is made of
//! φs and copies is the difference between the newer ones (section 3.2.3).

use rustc_hash::{FxHashMap, FxHashSet};

use super::Crowding;
use super::program::{Bit, ONE, Program, ZERO};
use crate::mir::{Function, RegClass, VReg};
use crate::options::regalloc::{IlpModel, IlpRestrictions};
use crate::regalloc::layout::{Point, Span, read_point};
use crate::regalloc::spill::problem::{Access, Action, Copies, Problem, Transfer};
use crate::regalloc::spill::trail::{Kind, Stop, Trail};

/// What every action costs besides, so that none is taken for nothing.
const TIE_BREAK: f32 = 1e-6;

/// Where a variable is as it leaves a stop.
#[derive(Clone, Copy)]
struct Presence {
    register: Bit,
    memory: Bit,
    /// It was stored at the stop.
    store: Bit,
}

/// The ILP variables of a copy that may take place in memory.
#[derive(Clone, Copy)]
struct MemoryCopy {
    /// The result is in memory because the source is.
    is_shared: Bit,
    /// Neither end is in a register.
    is_folded: Bit,
}

pub(super) struct Formulation<'a> {
    function: &'a Function,
    problem: &'a Problem<'a>,
    model: IlpModel,
    restrictions: IlpRestrictions,
    program: Program,
    actions: Vec<(Bit, Action)>,
    /// For each class and point, the ILP variables that take room there.
    claims: [Vec<Vec<Bit>>; RegClass::COUNT],
    /// For each class and point at the start of a merge, the variables that may arrive in registers.
    arrivals: [Vec<Vec<Bit>>; RegClass::COUNT],
    /// In the `everywhere` model: whether the present variable is spilled.
    is_spilled: Option<Bit>,
    /// In the `optimistic` model, by the number of the instruction.
    memory_copies: FxHashMap<u32, MemoryCopy>,
}

impl<'a> Formulation<'a> {
    pub(super) fn new(
        function: &'a Function,
        problem: &'a Problem<'a>,
        model: IlpModel,
        restrictions: IlpRestrictions,
    ) -> Formulation<'a> {
        let by_point = || RegClass::ALL.map(|_| vec![Vec::new(); problem.layout.point_count()]);
        let mut formulation = Formulation {
            function,
            problem,
            model,
            restrictions,
            program: Program::default(),
            actions: Vec::new(),
            claims: by_point(),
            arrivals: by_point(),
            is_spilled: None,
            memory_copies: FxHashMap::default(),
        };
        if problem.copies == Copies::InMemoryToo {
            formulation.add_memory_copies();
        }
        formulation
    }

    pub(super) fn ilp_variable_count(&self) -> usize {
        self.program.size()
    }

    pub(super) fn is_memory_copy(&self, inst: u32) -> bool {
        self.memory_copies.contains_key(&inst)
    }

    /// Adds a variable that stays in a register throughout.
    pub(super) fn add_bystander(&mut self, class: RegClass, trail: &Trail) {
        trail.stops.iter().for_each(|stop| self.note_arrival(class, stop, ONE));
    }

    /// Adds the limits on pressure, and gives the program with the action that each ILP variable stands for.
    pub(super) fn finish(mut self, crowding: &Crowding) -> (Program, Vec<(Bit, Action)>) {
        let mut seen = FxHashSet::default();
        for class in RegClass::ALL {
            for (point, claims) in self.claims[class.index()].iter().enumerate() {
                let room = crowding.room.at(class, point as Point);
                if crowding.is_crowded(class, point) && seen.insert((claims, room)) {
                    self.program.at_most(claims, &[], room);
                }
                self.program.at_most(
                    &self.arrivals[class.index()][point],
                    &[],
                    self.problem.registers.count(class),
                );
            }
        }
        (self.program, self.actions)
    }

    fn add_memory_copies(&mut self) {
        let layout = self.problem.layout;
        for &block in &layout.order {
            for (before, inst) in layout.insts(block).zip(&self.function.blocks[block].insts) {
                if !inst.is_plain_copy() || self.problem.foldable(inst).is_none() {
                    continue;
                }
                let [result, source] = [inst.operands[0].vreg, inst.operands[1].vreg];
                let [is_shared, is_folded] = [(Transfer::Share(source), result), (Transfer::Fold, source)]
                    .map(|(transfer, variable)| {
                        let bit = self.program.variable(TIE_BREAK);
                        self.actions.push((bit, Action { before, transfer, variable }));
                        bit
                    });
                self.program.at_most(&[is_folded], &[is_shared], 0);
                self.memory_copies.insert(before, MemoryCopy { is_shared, is_folded });
            }
        }
    }

    /// The result of a copy that may take place in memory.
    fn define_by_copy(&mut self, copy: MemoryCopy, store: Bit) -> Presence {
        let (register, memory) = (self.program.variable(0.0), self.program.variable(0.0));
        self.program.equal(&[register, copy.is_folded], &[ONE]);
        self.program.at_most(&[store], &[register], 0);
        self.program.at_most(&[memory], &[store, copy.is_shared], 0);
        Presence { register, memory, store }
    }

    fn note_arrival(&mut self, class: RegClass, stop: &Stop, register: Bit) {
        if stop.kind == Kind::Entry && self.problem.layout.is_merge(stop.block) {
            self.arrivals[class.index()][read_point(stop.inst) as usize].push(register);
        }
    }

    fn claim(&mut self, variable: VReg, span: Span, bit: Bit) {
        self.claims[self.function.class(variable).index()][span.indices()]
            .iter_mut()
            .for_each(|claims| claims.push(bit));
    }

    /// The ILP variable for doing `transfer` at a stop, if it `is_allowed` there.
    fn action(&mut self, variable: VReg, stop: &Stop, transfer: Transfer, is_allowed: bool) -> Bit {
        if !is_allowed {
            return ZERO;
        }
        let action = Action {
            before: stop.inst + u32::from(stop.kind == Kind::Site(Access::Def)),
            transfer,
            variable,
        };
        let bit = self
            .program
            .variable(self.problem.cost(action) * self.function.blocks[stop.block].frequency + TIE_BREAK);
        self.actions.push((bit, action));
        bit
    }

    pub(super) fn add_variable(&mut self, variable: VReg, trail: &Trail) {
        let is_constant = self.problem.variables[variable].is_constant;
        self.is_spilled = (self.model == IlpModel::Everywhere).then(|| self.program.variable(0.0));
        let may_store = !is_constant
            && self.is_spilled.is_none()
            && !self.restrictions.contains(IlpRestrictions::STORE_AT_DEFINITION);
        let mut presences: Vec<Presence> = Vec::with_capacity(trail.stops.len());
        for (index, stop) in trail.stops.iter().enumerate() {
            presences.push(match stop.kind {
                Kind::Entry => Presence {
                    register: self.program.variable(0.0),
                    memory: self.program.variable(0.0),
                    store: ZERO,
                },
                Kind::Site(Access::Def | Access::Undef) if is_constant => {
                    Presence { register: self.keep_definition(variable, stop), memory: ONE, store: ZERO }
                }
                Kind::Site(Access::Undef) => {
                    Presence { register: ONE, memory: self.program.variable(0.0), store: ZERO }
                }
                Kind::Site(Access::Def) => {
                    let is_read = trail.stops.get(index + 1).is_some_and(Stop::continues);
                    let store = self.action(variable, stop, Transfer::Store, is_read);
                    if let Some(is_spilled) = self.is_spilled.filter(|_| is_read) {
                        self.program.equal(&[store], &[is_spilled]);
                    }
                    match self.memory_copies.get(&stop.inst) {
                        Some(&copy) => self.define_by_copy(copy, store),
                        None => Presence { register: ONE, memory: store, store },
                    }
                }
                _ => self.carry_on(variable, stop, presences[index - 1], may_store),
            });
            if stop.kind == Kind::Entry && may_store {
                let Presence { register, memory: arriving, .. } = presences[index];
                let (store, memory) =
                    (self.action(variable, stop, Transfer::Store, true), self.program.variable(0.0));
                self.program.at_most(&[store], &[register], 0);
                self.program.at_most(&[memory], &[arriving, store], 0);
                presences[index] = Presence { register, memory, store };
            }
        }
        for (stop, presence) in
            trail.stops.iter().zip(&presences).filter(|(stop, _)| stop.kind == Kind::Entry)
        {
            self.note_arrival(self.function.class(variable), stop, presence.register);
            for exit in trail.exits_into(self.problem.layout, stop.block) {
                // Only the older models store at the end of a block, and there that gives up the register.
                self.program.at_most(
                    &[presence.register, presences[exit].store],
                    &[presences[exit].register],
                    0,
                );
                self.program.at_most(&[presence.memory], &[presences[exit].memory, presence.store], 0);
            }
        }
    }

    /// Whether a constant stays where it is defined. Only the `everywhere` model cannot say that by a reload.
    fn keep_definition(&mut self, constant: VReg, stop: &Stop) -> Bit {
        let Some(is_spilled) = self.is_spilled else { return ZERO };
        let cost = self.problem.reload_cost(constant) * self.function.blocks[stop.block].frequency;
        let is_kept = self.program.variable(cost);
        self.program.equal(&[is_kept, is_spilled], &[ONE]);
        is_kept
    }

    /// A use, or the end of a block.
    fn carry_on(&mut self, variable: VReg, stop: &Stop, before: Presence, may_store: bool) -> Presence {
        let held = self.program.variable(0.0);
        self.program.at_most(&[held], &[before.register], 0);
        self.claim(variable, stop.gap, held);
        let loads_anywhere =
            self.is_spilled.is_none() && !self.restrictions.contains(IlpRestrictions::LOAD_AT_USE);
        let may_load = stop.kind != Kind::Exit
            || (loads_anywhere && self.problem.layout.merge_after(stop.block).is_some());
        let load = self.action(variable, stop, Transfer::Reload, may_load);
        let fold = match self.memory_copies.get(&stop.inst) {
            Some(copy) => {
                self.program.at_most(&[copy.is_shared], &[before.memory], 0);
                copy.is_folded
            }
            None => self.action(variable, stop, Transfer::Fold, stop.kind == Kind::Site(Access::Foldable)),
        };
        self.program.at_most(&[load, fold], &[before.memory], 0);
        let mut after = Presence { register: ONE, memory: before.memory, store: ZERO };
        if !matches!(stop.kind, Kind::Site(Access::Use)) {
            after.register = self.program.variable(0.0);
        }
        self.program.equal(&[held, load], &[after.register]);
        if fold != ZERO {
            self.program.equal(&[after.register, fold], &[ONE]);
            self.claim(variable, Span { from: read_point(stop.inst), to: read_point(stop.inst) + 1 }, load);
        }
        if let Some(is_spilled) = self.is_spilled.filter(|_| stop.kind != Kind::Exit) {
            self.program.equal(&[load, fold], &[is_spilled]);
        }
        let is_constant = self.problem.variables[variable].is_constant;
        if matches!(self.model, IlpModel::AppelGeorge | IlpModel::KoesGoldstein) && !is_constant {
            // A store gives up the register, so it may have to wait for the last use of a run.
            self.program.at_most(&[before.store, held], &[], 1);
            // At the end of a block it comes before the reloads, which may need the register.
            let (transfer, is_allowed, source) = match stop.kind {
                Kind::Exit => (Transfer::Store, may_store, held),
                _ => (Transfer::StoreLast, true, after.register),
            };
            after.store = self.action(variable, stop, transfer, is_allowed);
            after.memory = self.program.variable(0.0);
            self.program.at_most(&[after.store], &[source], 0);
            let erased = if self.model == IlpModel::AppelGeorge { load } else { ZERO };
            self.program.at_most(&[after.memory, erased], &[before.memory, after.store], 0);
        }
        after
    }
}
