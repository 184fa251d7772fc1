//! Repairing (Colombet, section 5.2.2): meets the constraints of one instruction with one parallel copy.
//!
//! Whatever is well placed stays. The rest is served from the most particular to the least: named
//! registers; then the values that live through the instruction and the operands that keep a register
//! throughout, which must avoid all the named ones; then plain uses; then plain definitions. Each of
//! these may have the registers of the one before and more, so where [`Demand`] fits, this order cannot
//! fail, and the thesis's fallback to graph colouring is not needed.

use smallvec::SmallVec;

use super::tree_scan::Scan;
use crate::mir::{Constraint, Inst, Opcode, Operand, PReg, Place, RegClass, RegSet, Role, VReg};
use crate::regalloc::demand::{Demand, Pins, pin_of};
use crate::regalloc::subsets::match_subsets;

/// A value in a register.
#[derive(Clone, Copy)]
pub(super) struct Seat {
    pub value: VReg,
    pub register: PReg,
}

/// Gathers the moves of a parallel copy, and leaves out those that change nothing.
#[derive(Default)]
pub(super) struct CopyBuilder {
    operands: SmallVec<[Operand; 4]>,
    staying: RegSet,
    written: RegSet,
}

impl CopyBuilder {
    #[inline]
    pub(super) fn add(&mut self, to: Seat, from: Seat) {
        if to.register == from.register {
            self.staying.insert(to.register);
        } else {
            self.add_move(to, from);
        }
    }

    fn add_move(&mut self, to: Seat, from: Seat) {
        if !self.written.contains(to.register) {
            self.written.insert(to.register);
            self.operands.push(Operand::write(to.value).at(Place::Reg(to.register)));
            self.operands.push(Operand::read(from.value).at(Place::Reg(from.register)));
        }
    }

    /// `stays` tells of a source that is needed afterwards, though no move said so.
    #[inline]
    pub(super) fn finish(self, stays: impl Fn(Seat) -> bool) -> Option<Inst> {
        let CopyBuilder { mut operands, staying, written } = self;
        if written.is_empty() {
            return None;
        }
        for [_, source] in operands.as_chunks_mut().0 {
            let register = source.reg();
            source.dies = !staying.contains(register) && !stays(Seat { value: source.vreg, register });
        }
        Some(Inst { operands, ..Inst::new(Opcode::PARALLEL_COPY, []) })
    }
}

struct Repair<'a> {
    inst: &'a Inst,
    operands: &'a [Operand],
    pins: Pins,
    /// The register of each operand, as far as it is decided.
    chosen: &'a mut [Option<PReg>],
    /// The values that live through the instruction, by the registers that they are in: those that are
    /// still without a seat, and those that keep the one they have.
    standing: RegSet,
    staying: RegSet,
    /// The others of them.
    moved: SmallVec<[Seat; 8]>,
    /// Registers that are kept from before the instruction until after it.
    kept: RegSet,
}

impl Scan<'_> {
    /// Colours `inst`, and gives the copy that must come before it. With `goes_home`, the values that
    /// live on return to their homes.
    #[inline(never)]
    pub(super) fn repair(&mut self, inst: &mut Inst, goes_home: bool) -> Option<Inst> {
        let mut chosen: SmallVec<[Option<PReg>; 16]> = SmallVec::from_elem(None, inst.operands.len());
        let (chosen, mut pins) = (&mut chosen[..], Pins::clobbering(inst));
        // A call names the registers of all its operands, which leaves only its survivors to be seated.
        let (mut has_choice, mut dying) = (false, RegSet::EMPTY);
        for (index, operand) in inst.operands.iter().enumerate() {
            chosen[index] = pin_of(inst, index).inspect(|&register| pins.add(operand.role, register));
            has_choice |= operand.is_open() && chosen[index].is_none();
            if operand.is_open_use() && operand.dies {
                dying.insert(self.current[operand.vreg]);
            }
        }
        self.release(dying);
        let [staying, kept] = [RegSet::EMPTY; 2];
        let (operands, moved) = (&inst.operands[..], SmallVec::new());
        let mut repair =
            Repair { inst, operands, pins, chosen, standing: self.occupied, staying, moved, kept };
        if self.registers.has_pairs {
            repair.pin_pairs(self);
        }
        if self.registers.has_subsets {
            repair.pin_subsets(self);
        }
        repair.seat_survivors(self, goes_home, has_choice);
        if has_choice {
            repair.place_exclusive_operands(self);
            repair.place_plain_uses(self);
        }
        let copy = repair.copy(self);
        self.occupied = repair.staying;
        self.lodgings &= repair.staying;
        repair.moved.iter().for_each(|seat| self.put(seat.value, seat.register));
        repair.place_definitions(self);
        drop(repair);
        for (operand, register) in
            inst.operands.iter_mut().zip(chosen).filter(|(operand, _)| operand.is_open())
        {
            operand.set_place(Place::Reg(register.expect("every operand was served")));
            if operand.is_def() && operand.dies {
                self.release(RegSet::EMPTY.with(operand.reg()));
            }
        }
        copy.map(|copy| copy.with_loc(inst.loc))
    }
}

impl<'a> Repair<'a> {
    fn open_operands(&self) -> impl Iterator<Item = (usize, &'a Operand)> + use<'a> {
        self.operands.iter().enumerate().filter(|(_, operand)| operand.is_open())
    }

    fn uses(&self) -> impl Iterator<Item = (usize, &'a Operand)> + use<'a> {
        self.open_operands().filter(|(_, operand)| operand.is_use())
    }

    /// The definition that is tied to the use with this index.
    fn tied_def(&self, index: usize) -> Option<(usize, &'a Operand)> {
        self.open_operands().find(|(_, def)| def.constraint == Constraint::Tied(index as u8))
    }

    fn unclaimed(&self, scan: &Scan, value: VReg) -> RegSet {
        scan.class_set(value) - self.pins.all() - self.kept
    }

    /// Chooses the aligned pair that disturbs least, after which its halves are like fixed operands.
    fn pin_pairs(&mut self, scan: &Scan) {
        for (high, operand) in
            self.open_operands().filter(|(_, operand)| operand.constraint == Constraint::PairHigh)
        {
            let half_cost = |index: usize, register: PReg| {
                let wanted = self.natural_register(scan, index);
                if wanted == Some(register) { 0 } else { 1 + 2 * u32::from(scan.occupied.contains(register)) }
            };
            let pair = (scan.registers.pairs(self.unclaimed(scan, operand.vreg)))
                .min_by_key(|pair| half_cost(high - 1, pair[0]) + half_cost(high, pair[1]))
                .expect("the allocatable registers include enough aligned pairs");
            (high - 1..).zip(pair).for_each(|(index, register)| self.pin(index, register));
        }
    }

    /// Likewise for the operands that are confined to subsets.
    fn pin_subsets(&mut self, scan: &Scan) {
        let wants = |index: usize, allowed: RegSet| {
            [self.natural_register(scan, index).into_iter().collect(), allowed - scan.occupied]
        };
        let matching = match_subsets(self.inst, scan.registers, wants);
        for (index, register) in matching.expect("the allocatable registers include enough of each subset") {
            self.pin(index, register);
        }
    }

    /// Where an operand would need no copy.
    fn natural_register(&self, scan: &Scan, index: usize) -> Option<PReg> {
        let operand = &self.operands[index];
        if operand.is_use() {
            Some(scan.current[operand.vreg])
        } else {
            scan.chooser.intended_home(operand.vreg)
        }
    }

    fn pin(&mut self, index: usize, register: PReg) {
        for (index, operand) in self.tied_def(index).into_iter().chain([(index, &self.operands[index])]) {
            self.chosen[index] = Some(register);
            self.pins.add(operand.role, register);
        }
    }

    /// The named register that `value` is read from and that the instruction leaves alone.
    fn lasting_pin(&self, value: VReg) -> Option<PReg> {
        let lasting = self.pins.reading - self.pins.destroyed;
        let mut uses = self.uses().filter(|(_, used)| used.vreg == value);
        uses.find_map(|(index, _)| self.chosen[index].filter(|&register| lasting.contains(register)))
    }

    /// Whether some class lacks the registers for every survivor to have one apart from the operands'.
    fn is_tight(&self, scan: &Scan) -> bool {
        let demand = Demand::of(self.inst, None, scan.vregs, scan.registers);
        RegClass::ALL.into_iter().any(|class| {
            let survivors = (self.standing & scan.registers.set(class)).len();
            survivors + demand.peak(class) > scan.registers.count(class)
        })
    }

    /// Seats each standing value at the register that `wish` names for it, if it can be there.
    fn seat_where(&mut self, scan: &Scan, wish: impl Fn(&Self, VReg) -> Option<PReg>) {
        let named = self.pins.all();
        for value in self.standing.iter().map(|register| scan.holder[register.index()]) {
            let can_stay = |register: &PReg| {
                !self.kept.contains(*register)
                    && (!named.contains(*register) || self.lasting_pin(value) == Some(*register))
            };
            if let Some(register) = wish(self, value).filter(can_stay) {
                self.seat(scan, value, register);
            }
        }
    }

    fn seat(&mut self, scan: &Scan, value: VReg, register: PReg) {
        self.standing.remove(scan.current[value]);
        self.kept.insert(register);
        if register == scan.current[value] {
            self.staying.insert(register);
        } else {
            self.moved.push(Seat { value, register });
        }
    }

    fn seat_survivors(&mut self, scan: &Scan, goes_home: bool, has_choice: bool) {
        let has_lasting_pins = !(self.pins.reading - self.pins.destroyed).is_empty();
        if has_lasting_pins && !self.standing.is_empty() && self.is_tight(scan) {
            self.seat_where(scan, |repair, value| repair.lasting_pin(value));
        }
        if goes_home {
            self.seat_where(scan, |_, value| scan.home[value]);
        }
        let undisturbed = self.standing - self.pins.all() - self.kept;
        self.standing -= undisturbed;
        self.staying |= undisturbed;
        self.kept |= undisturbed;
        if self.standing.is_empty() && !has_choice {
            return;
        }
        self.seat_where(scan, |_, value| Some(scan.current[value]));
        for (index, used) in self.uses().filter(|(_, used)| used.dies) {
            if self.is_exclusive_use(index)
                && self.unclaimed(scan, used.vreg).contains(scan.current[used.vreg])
            {
                self.choose_exclusive(index, scan.current[used.vreg]);
            }
        }
        self.seat_where(scan, |_, value| scan.home[value]);
        self.seat_where(scan, |repair, value| repair.lasting_pin(value));
        for value in self.standing.iter().map(|register| scan.holder[register.index()]) {
            self.seat(scan, value, scan.lodge(value, self.spare(scan, value)));
        }
    }

    /// The unclaimed registers, less those of the uses if that leaves any: taking one costs a copy.
    fn spare(&self, scan: &Scan, value: VReg) -> RegSet {
        let unclaimed = self.unclaimed(scan, value);
        let waiting = self.uses().filter(|&(index, _)| self.chosen[index].is_none());
        unclaimed.preferring(unclaimed - waiting.map(|(_, used)| scan.current[used.vreg]).collect())
    }

    fn is_exclusive_use(&self, index: usize) -> bool {
        self.chosen[index].is_none()
            && (self.operands[index].role == Role::LateUse || self.inst.is_tied_use(index))
    }

    fn choose_exclusive(&mut self, index: usize, register: PReg) {
        self.chosen[index] = Some(register);
        self.kept.insert(register);
        if let Some((def, _)) = self.tied_def(index) {
            self.chosen[def] = Some(register);
        }
    }

    fn seat_of(&self, scan: &Scan, value: VReg) -> Option<PReg> {
        let moved = || self.moved.iter().find(|seat| seat.value == value).map(|seat| seat.register);
        Some(scan.current[value]).filter(|&register| self.staying.contains(register)).or_else(moved)
    }

    /// Tied and late uses, and early definitions.
    fn place_exclusive_operands(&mut self, scan: &mut Scan) {
        for (index, &Operand { vreg, role, constraint, .. }) in self.open_operands() {
            if self.chosen[index].is_some() || matches!(constraint, Constraint::Tied(_)) {
                continue;
            }
            let register = match (role, self.tied_def(index)) {
                (_, Some((_, def))) => scan.define(def.vreg, self.spare(scan, def.vreg), None),
                (Role::LateUse, _) => {
                    self.seat_of(scan, vreg).unwrap_or_else(|| scan.lodge(vreg, self.spare(scan, vreg)))
                }
                (Role::EarlyDef, _) => scan.define(vreg, self.spare(scan, vreg), None),
                _ => continue,
            };
            self.choose_exclusive(index, register);
        }
    }

    /// A register that will hold `value` until the uses are read.
    fn already_readable(&self, scan: &Scan, value: VReg) -> Option<PReg> {
        let uses = self.uses().filter(|(_, used)| used.vreg == value);
        let mut intact =
            uses.filter(|&(index, _)| self.tied_def(index).is_none_or(|(_, def)| def.role != Role::EarlyDef));
        self.seat_of(scan, value).or_else(|| intact.find_map(|(index, _)| self.chosen[index]))
    }

    fn place_plain_uses(&mut self, scan: &Scan) {
        let mut taken = self.pins.reading | self.kept;
        for may_move in [false, true] {
            for (index, used) in self.uses() {
                self.chosen[index] =
                    self.chosen[index].or_else(|| self.already_readable(scan, used.vreg)).or_else(|| {
                        let stay =
                            Some(scan.current[used.vreg]).filter(|&register| !taken.contains(register));
                        stay.or_else(|| {
                            may_move.then(|| scan.lodge(used.vreg, scan.class_set(used.vreg) - taken))
                        })
                    });
                taken |= self.chosen[index].into_iter().collect();
            }
        }
    }

    fn copy(&self, scan: &Scan) -> Option<Inst> {
        let mut copy = CopyBuilder::default();
        let now = |value: VReg| Seat { value, register: scan.current[value] };
        self.moved.iter().for_each(|&seat| copy.add(seat, now(seat.value)));
        for (index, used) in self.uses() {
            let register = self.chosen[index].expect("every use was served");
            copy.add(Seat { value: used.vreg, register }, now(used.vreg));
        }
        copy.finish(|source| self.staying.contains(source.register))
    }

    fn place_definitions(&mut self, scan: &mut Scan) {
        let mut taken = self.pins.written | self.kept;
        for (index, def) in self.open_operands().filter(|(_, operand)| operand.is_def()) {
            let register = match self.chosen[index] {
                Some(register) if scan.home[def.vreg].is_some() => register,
                Some(register) => scan.define(def.vreg, RegSet::EMPTY.with(register), Some(register)),
                None => {
                    let hint = def.partner().and_then(|input| self.chosen[input]);
                    scan.define(def.vreg, scan.class_set(def.vreg) - taken, hint)
                }
            };
            self.chosen[index] = Some(register);
            taken.insert(register);
            scan.put(def.vreg, register);
        }
    }
}
