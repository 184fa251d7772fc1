//! Tree-scan (Colombet, section 5.2): colours values in the order of dominance.
//!
//! When a definition is reached, all the values that are live there have homes, and they are fewer than
//! the registers, so one is vacant. A constraint can drive a value from its home; it goes back at the end
//! of the block. At a merge everything is at home, and one parallel copy on each edge sees to that and
//! to the φs together.
//!
//! There is one exception to going home. On a path that leaves the function early without a call, values
//! keep out of the callee-saved registers, so that the prologue can come after it.

use smallvec::SmallVec;

use super::{Chooser, Request};
use crate::mir::{
    Block, Constraint, Function, Inst, Opcode, Operand, PReg, Place, RegSet, Role, VReg, VRegs,
};
use crate::regalloc::collections::Dense;
use crate::regalloc::layout::{Layout, Point, insert_before, is_merge, write_point};
use crate::regalloc::liveness::Liveness;
use crate::regalloc::registers::Registers;

pub(super) struct Scan<'a> {
    pub vregs: &'a VRegs,
    pub registers: &'a Registers,
    pub chooser: &'a mut dyn Chooser,
    pub home: Dense<Option<PReg>>,
    /// Where each live value is now, and the reverse.
    pub current: Dense<PReg>,
    pub holder: [VReg; PReg::LIMIT],
    pub occupied: RegSet,
    /// Those that a value was last put in though it has another home.
    lodgings: RegSet,
    /// The homes of the live values.
    homes: RegSet,
    /// Registers to keep out of in this block, if there is a choice.
    shunned: RegSet,
    point: Point,
}

pub(super) fn scan(
    function: &mut Function,
    layout: &Layout,
    liveness: &Liveness,
    registers: &Registers,
    chooser: &mut dyn Chooser,
) {
    let is_early_exit = early_exit_paths(function, layout);
    let vregs = std::mem::take(&mut function.vregs);
    let mut scan = Scan {
        vregs: &vregs,
        registers,
        chooser,
        home: Dense::new(vregs.len(), None),
        current: Dense::new(vregs.len(), PReg(0)),
        holder: [VReg::from_u32(0); PReg::LIMIT],
        occupied: RegSet::EMPTY,
        lodgings: RegSet::EMPTY,
        homes: RegSet::EMPTY,
        shunned: RegSet::EMPTY,
        point: 0,
    };
    let mut away_at_exit: Dense<SmallVec<[(VReg, PReg); 2]>> =
        Dense::new(function.blocks.len(), SmallVec::new());
    for &block in &layout.order {
        scan.shunned = if is_early_exit[block] { registers.callee_saved } else { RegSet::EMPTY };
        let away = match function.blocks[block].preds[..] {
            [pred] => &away_at_exit[pred][..],
            _ => &[],
        };
        scan.enter(function, liveness, block, away);
        scan.colour_block(function, layout, liveness, block);
        away_at_exit[block].extend(scan.away_from_home().map(|value| (value, scan.current[value])));
    }
    for &block in &layout.order {
        complete_edge_copy(function, &scan.home, block);
    }
    function.vregs = vregs;
}

/// The blocks on the paths from the entry to a return that meet no call and no merge before the last.
fn early_exit_paths(function: &Function, layout: &Layout) -> Dense<bool> {
    let mut on_path = Dense::new(function.blocks.len(), false);
    let mut candidates = Vec::new();
    let is_plain = |block: Block| !function.blocks[block].insts.iter().any(|inst| inst.is_call());
    let mut work = vec![Block::ENTRY];
    while let Some(block) = work.pop() {
        if is_plain(block) {
            candidates.push(block);
            work.extend(
                function.blocks[block].succs.iter().filter(|&&succ| !is_merge(&function.blocks[succ])),
            );
        }
    }
    candidates.sort_unstable_by_key(|&block| std::cmp::Reverse(layout.rank(block)));
    let returns = |block: Block| function.blocks[block].succs.is_empty() && is_plain(block);
    for block in candidates {
        on_path[block] =
            returns(block) || function.blocks[block].succs.iter().any(|&succ| on_path[succ] || returns(succ));
    }
    on_path
}

/// The homes of a merge's φs are not known when its first predecessors are scanned.
fn complete_edge_copy(function: &mut Function, home: &Dense<Option<PReg>>, block: Block) {
    if let [.., copy, _] = &mut function.blocks[block].insts[..]
        && copy.opcode == Opcode::PARALLEL_COPY
    {
        for destination in copy.operands.iter_mut().filter(|operand| operand.is_open()) {
            destination.set_place(Place::Reg(home[destination.vreg].expect("every value has a home")));
        }
    }
    function.blocks[block].phis = Vec::new();
}

impl Scan<'_> {
    fn enter(&mut self, function: &Function, liveness: &Liveness, block: Block, away: &[(VReg, PReg)]) {
        (self.occupied, self.homes) = (RegSet::EMPTY, RegSet::EMPTY);
        for &value in &liveness.live_in[block] {
            let home = self.home[value].expect("a definition dominates its uses");
            self.homes.insert(home);
            self.put(value, away.iter().find(|entry| entry.0 == value).map_or(home, |entry| entry.1));
        }
        let data = &function.blocks[block];
        for phi in &data.phis {
            let sources = phi.args.iter().zip(&data.preds).filter_map(|(&arg, &pred)| {
                let home = self.home[arg].filter(|&home| !self.homes.contains(home))?;
                Some((function.blocks[pred].frequency, home))
            });
            let hint = sources.max_by(|left, right| left.0.total_cmp(&right.0)).map(|source| source.1);
            let home = self.settle(phi.result, self.class_set(phi.result), hint);
            self.put(phi.result, home);
        }
    }

    fn colour_block(&mut self, function: &mut Function, layout: &Layout, liveness: &Liveness, block: Block) {
        let merge = layout.merge_after(block);
        let mut insts = std::mem::take(&mut function.blocks[block].insts);
        let mut copies = Vec::new();
        let last = insts.len() - 1;
        for (index, (number, inst)) in layout.insts(block).zip(&mut insts).enumerate() {
            self.point = write_point(number);
            self.orient(inst);
            let goes_home =
                index == last && self.shunned.is_empty() && self.away_from_home().next().is_some();
            let copy = match merge.filter(|_| index == last) {
                Some(merge) => self.edge_copy(function, liveness, merge, layout.pred_index(block)),
                None if goes_home || is_constrained(inst) => self.repair(inst, goes_home),
                None => {
                    self.colour_plain(inst);
                    continue;
                }
            };
            copies.extend(copy.map(|copy| (index, copy.with_loc(inst.loc))));
        }
        insert_before(&mut insts, &mut copies);
        function.blocks[block].insts = insts;
    }

    fn edge_copy(
        &self,
        function: &Function,
        liveness: &Liveness,
        merge: Block,
        pred_index: usize,
    ) -> Option<Inst> {
        let mut copy = Inst::new(Opcode::PARALLEL_COPY, []);
        for value in self.away_from_home().filter(|&value| liveness.is_live_in(merge, value)) {
            copy.operands.extend([Operand::write(value), self.source(value, true)]);
        }
        for phi in &function.blocks[merge].phis {
            let arg = phi.args[pred_index];
            copy.operands
                .extend([Operand::write(phi.result), self.source(arg, !liveness.is_live_in(merge, arg))]);
        }
        (!copy.operands.is_empty()).then_some(copy)
    }

    /// The source of a move. With `leaves`, its register is not needed after the parallel copy.
    pub(super) fn source(&self, value: VReg, leaves: bool) -> Operand {
        let mut source = Operand::read(value).at(Place::Reg(self.current[value]));
        source.dies = leaves;
        source
    }

    /// Of two dying uses of a commutative instruction, ties the one that is where the result should go.
    fn orient(&mut self, inst: &mut Inst) {
        if let Some(first) = inst.commutable()
            && inst.operands[first + 1].dies
            && self.chooser.intended_home(inst.operands[0].vreg)
                == Some(self.current[inst.operands[first + 1].vreg])
        {
            inst.commute(first);
        }
    }

    /// An instruction that needs no copy: its uses stay where they are.
    fn colour_plain(&mut self, inst: &mut Inst) {
        let operands = &mut inst.operands[..];
        let mut defs: SmallVec<[usize; 4]> = SmallVec::new();
        for (index, operand) in operands.iter_mut().enumerate().filter(|(_, operand)| operand.is_open()) {
            if operand.is_def() {
                defs.push(index);
                continue;
            }
            operand.set_place(Place::Reg(self.current[operand.vreg]));
            if operand.dies {
                self.release(operand.vreg);
            }
        }
        for &index in &defs {
            let def = operands[index];
            let partner = def
                .partner()
                .filter(|&input| operands[input].slot().is_none())
                .map(|input| operands[input].reg());
            let writable = match (def.constraint, partner) {
                (Constraint::Tied(_), Some(register)) => RegSet::EMPTY.with(register),
                _ => self.class_set(def.vreg) - self.occupied,
            };
            let register = self.define(def.vreg, writable, partner);
            self.put(def.vreg, register);
            operands[index].set_place(Place::Reg(register));
        }
        defs.iter()
            .filter(|&&index| operands[index].dies)
            .for_each(|&index| self.release(operands[index].vreg));
    }

    pub(super) fn class_set(&self, value: VReg) -> RegSet {
        self.registers.set(self.vregs[value].class)
    }

    fn away_from_home(&self) -> impl Iterator<Item = VReg> {
        (self.occupied & self.lodgings).iter().map(|register| self.holder[register.index()])
    }

    pub(super) fn put(&mut self, value: VReg, register: PReg) {
        self.current[value] = register;
        self.holder[register.index()] = value;
        self.occupied.insert(register);
        if self.home[value] == Some(register) {
            self.lodgings.remove(register);
        } else {
            self.lodgings.insert(register);
        }
    }

    pub(super) fn release(&mut self, value: VReg) {
        self.occupied.remove(self.current[value]);
        if let Some(home) = self.home[value] {
            self.homes.remove(home);
        }
    }

    fn settle(&mut self, value: VReg, writable: RegSet, hint: Option<PReg>) -> PReg {
        let vacant = self.class_set(value) - self.homes;
        assert!(!vacant.is_empty(), "spilling left no register for {value}");
        let home = self.chooser.home(Request { value, vacant, writable, hint });
        self.home[value] = Some(home);
        self.homes.insert(home);
        home
    }

    /// Gives a new value its home, and says which of `writable` it starts in.
    pub(super) fn define(&mut self, value: VReg, writable: RegSet, hint: Option<PReg>) -> PReg {
        self.settle(value, writable, hint);
        self.lodge(value, writable)
    }

    /// The best of `allowed` for a value: its home, or else a register that nobody will soon want.
    pub(super) fn lodge(&self, value: VReg, allowed: RegSet) -> PReg {
        let allowed = allowed.preferring(allowed - self.shunned);
        if let Some(home) = self.home[value].filter(|&home| allowed.contains(home)) {
            return home;
        }
        let allowed = self.chooser.shelters(allowed.preferring(allowed - self.homes), self.point);
        let cheapest = self.registers.cheapest(self.vregs[value].class, allowed);
        cheapest.unwrap_or_else(|| panic!("spilling left no register for {value}"))
    }
}

fn is_constrained(inst: &Inst) -> bool {
    let operands = &inst.operands[..];
    !inst.clobbers.is_empty()
        || operands.iter().enumerate().filter(|(_, operand)| operand.is_open()).any(|(index, operand)| {
            matches!(operand.role, Role::EarlyDef | Role::LateUse)
                || match operand.constraint {
                    Constraint::Fixed(_) | Constraint::PairHigh => true,
                    Constraint::Tied(input) => index > 0 || !operands[usize::from(input)].dies,
                    Constraint::Any | Constraint::MayBeMemory | Constraint::PreferTied(_) => false,
                }
        })
}
