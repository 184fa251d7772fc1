//! Tree-scan (Colombet, section 5.2): colours values in the order of dominance.
//!
//! When a definition is reached, all the values that are live there have homes, and they are fewer than
//! the registers, so one is vacant. A constraint can drive a value from its home; it goes back at the end
//! of the block. At a merge everything is at home, and one parallel copy on each edge sees to that and
//! to the φs together.
//!
//! There is one exception to going home. On a path that leaves the function early without a call, values
//! keep out of the callee-saved registers, so that the prologue can come after it.

use psicc_middle::stats::in_pass;

use super::edges::Exits;
use super::entries::Entries;
use super::repair::Seat;
use super::{Chooser, Request};
use crate::mir::collections::Dense;
use crate::mir::{Block, Constraint, Function, Inst, Operand, PReg, Place, RegSet, Role, VReg, VRegs};
use crate::regalloc::layout::{Layout, Point, insert_before, write_point};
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
    /// Those whose holder has another home.
    pub lodgings: RegSet,
    /// The homes of the live values.
    homes: RegSet,
    /// Registers to keep out of in this block, if there is a choice.
    shunned: RegSet,
    point: Point,
    /// The copies that the block needs, each with the index of the instruction that it comes before.
    copies: Vec<(usize, Inst)>,
}

/// In `order`, each block comes after its dominators.
pub(super) fn scan(
    function: &mut Function,
    layout: &Layout,
    order: &[Block],
    mut entries: impl Entries,
    registers: &Registers,
    chooser: &mut dyn Chooser,
) {
    let is_early_exit = early_exit_paths(function, layout);
    let vregs = std::mem::take(&mut function.vregs);
    let mut scan = Scan::new(&vregs, registers, chooser);
    let mut exits = Exits::new(function);
    for &block in order {
        let away = match layout.preds[block] {
            [pred] if layout.is_bare_edge(block) => {
                exits.inherit(block, pred);
                continue;
            }
            [pred] => exits.away(pred),
            _ => &[],
        };
        scan.shunned = if is_early_exit[block] { registers.callee_saved } else { RegSet::EMPTY };
        scan.enter(function, &mut entries, block, away);
        scan.colour_block(function, layout, block);
        entries.leave(block, scan.seats().map(|seat| seat.value));
        exits.record(block, scan.away_from_home());
    }
    in_pass("out-of-ssa", || exits.add_edge_copies(function, layout, &entries, &scan.home));
    function.vregs = vregs;
}

/// The blocks on the paths from the entry to a return that meet no call and no merge before the last.
fn early_exit_paths(function: &Function, layout: &Layout) -> Dense<bool> {
    let mut on_path = Dense::new(function.blocks.len(), false);
    let is_plain = |block: Block| !function.blocks[block].insts.iter().any(|inst| inst.is_call());
    let returns = |block: Block| function.blocks[block].succs.is_empty() && is_plain(block);
    // Each comes after its predecessor.
    let mut candidates: Vec<Block> = [Block::ENTRY].into_iter().filter(|&entry| is_plain(entry)).collect();
    let mut next = 0;
    while let Some(&block) = candidates.get(next) {
        let succs = function.blocks[block].succs.iter();
        candidates.extend(succs.filter(|&&succ| !layout.is_merge(succ) && is_plain(succ)));
        next += 1;
    }
    for block in candidates.into_iter().rev() {
        let succs = &function.blocks[block].succs;
        on_path[block] = succs.is_empty() || succs.iter().any(|&succ| on_path[succ] || returns(succ));
    }
    on_path
}

impl<'a> Scan<'a> {
    pub(super) fn new(vregs: &'a VRegs, registers: &'a Registers, chooser: &'a mut dyn Chooser) -> Scan<'a> {
        Scan {
            vregs,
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
            copies: Vec::new(),
        }
    }

    /// Starts a block with these values, each at home where it is.
    pub(super) fn start_with(&mut self, seats: impl IntoIterator<Item = Seat>) {
        (self.occupied, self.lodgings) = (RegSet::EMPTY, RegSet::EMPTY);
        seats.into_iter().for_each(|seat| self.put(seat.value, seat.register));
        self.adopt_lodgings();
    }

    /// Each value that is away from home makes its home where it is.
    pub(super) fn adopt_lodgings(&mut self) {
        for register in std::mem::take(&mut self.lodgings).iter() {
            self.home[self.holder[register.index()]] = Some(register);
        }
        self.homes = self.occupied;
    }

    pub(super) fn seats(&self) -> impl Iterator<Item = Seat> {
        self.occupied.iter().map(|register| Seat { value: self.holder[register.index()], register })
    }

    fn enter(&mut self, function: &Function, entries: &mut impl Entries, block: Block, away: &[Seat]) {
        let mut homes = RegSet::EMPTY;
        for &value in entries.live_in(block) {
            let home = self.home[value].expect("a definition dominates its uses");
            homes.insert(home);
            (self.current[value], self.holder[home.index()]) = (home, value);
        }
        (self.homes, self.occupied, self.lodgings) = (homes, homes, RegSet::EMPTY);
        let away = away.iter().filter(|seat| entries.is_live_in(block, seat.value));
        away.clone().for_each(|seat| self.occupied.remove(self.current[seat.value]));
        away.for_each(|seat| self.put(seat.value, seat.register));
        let data = &function.blocks[block];
        for phi in &data.phis {
            let is_vacant = |home: &PReg| !self.homes.contains(*home);
            let hint = self.chooser.intended_home(phi.result).filter(is_vacant).or_else(|| {
                let sources = phi.args.iter().zip(&data.preds).filter_map(|(&arg, &pred)| {
                    Some((function.blocks[pred].frequency, self.home[arg].filter(is_vacant)?))
                });
                sources.max_by(|left, right| left.0.total_cmp(&right.0)).map(|source| source.1)
            });
            let home = self.settle(phi.result, self.class_set(phi.result), hint);
            self.put(phi.result, home);
        }
    }

    fn colour_block(&mut self, function: &mut Function, layout: &Layout, block: Block) {
        let insts = &mut function.blocks[block].insts;
        let last = insts.len() - 1;
        // The jump to a merge needs no colours, and its copy is made when all homes are known.
        let count = insts.len() - usize::from(layout.merge_after(block).is_some());
        for (index, (number, inst)) in layout.insts(block).zip(&mut insts[..count]).enumerate() {
            self.point = write_point(number);
            let goes_home = index == last && !self.lodgings.is_empty() && self.shunned.is_empty();
            if let Some(copy) = self.colour_inst(inst, goes_home) {
                self.copies.push((index, copy));
            }
        }
        if !self.copies.is_empty() {
            insert_before(insts, &mut self.copies);
        }
    }

    /// Gives the copy that must come before `inst`. With `goes_home`, the values that live on return to their homes.
    #[inline(always)]
    pub(super) fn colour_inst(&mut self, inst: &mut Inst, goes_home: bool) -> Option<Inst> {
        let is_free = inst.clobbers.is_empty()
            && inst.operands.iter().fold(true, |all, operand| all & operand.is_free());
        if !is_free {
            self.orient(inst);
        }
        if goes_home || (!is_free && is_constrained(inst)) {
            return self.repair(inst, goes_home);
        }
        self.colour_plain(&mut inst.operands);
        None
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
    #[inline(always)]
    fn colour_plain(&mut self, operands: &mut [Operand]) {
        let (mut defs_end, mut dying) = (0, RegSet::EMPTY);
        for (index, operand) in operands.iter_mut().enumerate().filter(|(_, operand)| operand.is_open()) {
            if operand.is_def() {
                defs_end = index + 1;
                continue;
            }
            let register = self.current[operand.vreg];
            operand.set_place(Place::Reg(register));
            dying = if operand.dies { dying.with(register) } else { dying };
        }
        self.release(dying);
        let mut unread = RegSet::EMPTY;
        for index in 0..defs_end {
            let def = operands[index];
            if !def.is_open() {
                continue;
            }
            let partner = def
                .partner()
                .filter(|&input| operands[input].slot().is_none())
                .map(|input| operands[input].reg());
            let writable = match (def.constraint, partner) {
                (Constraint::Tied(_), Some(register)) => RegSet::EMPTY.with(register),
                _ => self.class_set(def.vreg) - self.occupied,
            };
            let mut register = self.settle(def.vreg, writable, partner);
            if (writable - self.shunned).contains(register) {
                self.occupy(def.vreg, register);
            } else {
                register = self.lodge(def.vreg, writable);
                self.put(def.vreg, register);
            }
            operands[index].set_place(Place::Reg(register));
            if def.dies {
                unread.insert(register);
            }
        }
        self.release(unread);
    }

    pub(super) fn class_set(&self, value: VReg) -> RegSet {
        self.registers.set(self.vregs[value].class)
    }

    fn away_from_home(&self) -> impl Iterator<Item = Seat> {
        self.lodgings.iter().map(|register| Seat { value: self.holder[register.index()], register })
    }

    #[inline]
    fn occupy(&mut self, value: VReg, register: PReg) {
        self.current[value] = register;
        self.holder[register.index()] = value;
        self.occupied.insert(register);
    }

    #[inline]
    pub(super) fn put(&mut self, value: VReg, register: PReg) {
        self.occupy(value, register);
        if self.home[value] != Some(register) {
            self.lodgings.insert(register);
        }
    }

    /// The values in these registers have died.
    #[inline]
    pub(super) fn release(&mut self, registers: RegSet) {
        self.occupied -= registers;
        self.homes -= registers - self.lodgings;
        for register in (registers & self.lodgings).iter() {
            self.lodgings.remove(register);
            self.homes -= self.home[self.holder[register.index()]].into_iter().collect();
        }
    }

    #[inline]
    fn settle(&mut self, value: VReg, writable: RegSet, hint: Option<PReg>) -> PReg {
        let vacant = self.class_set(value) - self.homes;
        assert!(!vacant.is_empty(), "spilling left no register for {value}");
        let home = self.chooser.home(Request { value, vacant, writable, hint });
        self.home[value] = Some(home);
        self.homes.insert(home);
        home
    }

    /// Gives a new value its home, and says which of `writable` it starts in.
    #[inline]
    pub(super) fn define(&mut self, value: VReg, writable: RegSet, hint: Option<PReg>) -> PReg {
        let home = self.settle(value, writable, hint);
        if (writable - self.shunned).contains(home) { home } else { self.lodge(value, writable) }
    }

    /// The best of `allowed` for a value: its home, or else a register that nobody will soon want.
    pub(super) fn lodge(&self, value: VReg, allowed: RegSet) -> PReg {
        let allowed = allowed.preferring(allowed - self.shunned);
        if let Some(home) = self.home[value].filter(|&home| allowed.contains(home)) {
            return home;
        }
        let allowed = self.chooser.shelters(value, allowed.preferring(allowed - self.homes), self.point);
        let cheapest = self.registers.cheapest(self.vregs[value].class, allowed);
        cheapest.unwrap_or_else(|| panic!("spilling left no register for {value}"))
    }
}

pub(super) fn is_constrained(inst: &Inst) -> bool {
    let operands = &inst.operands[..];
    !inst.clobbers.is_empty()
        || operands.iter().enumerate().filter(|(_, operand)| operand.is_open()).any(|(index, operand)| {
            matches!(operand.role, Role::EarlyDef | Role::LateUse)
                || match operand.constraint {
                    Constraint::Fixed(_) | Constraint::Within(_) | Constraint::PairHigh => true,
                    Constraint::Tied(input) => index > 0 || !operands[usize::from(input)].dies,
                    Constraint::Any | Constraint::MayBeMemory | Constraint::PreferTied(_) => false,
                }
        })
}
