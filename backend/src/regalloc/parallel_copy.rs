//! The last step of allocation: turns each parallel copy into moves and swaps.
//!
//! A constant or a reload that only feeds the copy is done after it instead, straight into its
//! destination. Where swaps are slow, a cycle goes through a register that the code after it is about to
//! overwrite, if there is one. Only linear scan puts slots in parallel copies. A move from one slot to another, or a
//! cycle through a slot, borrows a register, which is saved in a slot of its own meanwhile.

use cranelift_entity::EntityRef;

use super::registers::Registers;
use super::sequence::{Sequencer, Step};
use super::slots::{new_spill_slot, transfer};
use crate::mir::{Function, Inst, Loc, Opcode, Operand, PReg, Place, RegClass, RegSet, Slot, VReg};

/// How many instructions are searched for a register to break a cycle with.
const LOOK_AHEAD: usize = 24;

/// `[destination, source]`.
pub(super) type Move = [Operand; 2];

pub(super) fn moves_of(copy: &Inst) -> &[Move] {
    copy.operands.as_chunks().0
}

fn place_number(operand: &Operand) -> usize {
    match operand.place().expect("a parallel copy is made of placed operands") {
        Place::Reg(register) => register.index(),
        Place::Slot(slot) => PReg::LIMIT + slot.index(),
    }
}

pub(super) fn sequentialise(function: &mut Function, registers: &Registers) {
    let mut lowering =
        Lowering { registers, out: Vec::new(), loc: Loc::NONE, scratch_slots: [[None; 2]; RegClass::COUNT] };
    let (mut sequencer, mut moves, mut numbers) = (Sequencer::default(), Vec::new(), Vec::new());
    for block in function.blocks.keys() {
        let has_work =
            |inst: &Inst| matches!(inst.opcode, Opcode::PARALLEL_COPY | Opcode::COPY | Opcode::UNDEF);
        if !function.blocks[block].insts.iter().any(has_work) {
            continue;
        }
        let old = std::mem::take(&mut function.blocks[block].insts);
        lowering.out.reserve(old.len());
        let mut rest = old.into_iter();
        while let Some(mut inst) = rest.next() {
            if inst.opcode == Opcode::PARALLEL_COPY {
                moves.clear();
                moves.extend_from_slice(moves_of(&inst));
                let loads = lowering.sink_loads(&mut moves);
                numbers.clear();
                numbers.extend(moves.iter().map(|ends| ends.each_ref().map(place_number)));
                lowering.loc = inst.loc;
                sequencer.order(&numbers, |step| match step {
                    Step::Move(index) => lowering.emit_move(function, moves[index]),
                    Step::Cycle(cycle) => {
                        let next = if let [next] = function.blocks[block].succs[..] { next } else { block };
                        let ahead = rest.as_slice().iter().chain(&function.blocks[next].insts);
                        let free = overwritten(ahead, &inst)
                            & registers.set(function.class(moves[cycle[0]][0].vreg));
                        lowering.emit_cycle(
                            function,
                            &moves,
                            cycle,
                            free.first().filter(|_| !registers.swaps_cheaply),
                        )
                    }
                });
                lowering.out.extend(loads);
            } else if inst.opcode != Opcode::COPY {
                lowering.out.push(inst);
            } else if inst.operands[0].place() != inst.operands[1].place() {
                let sizes = inst.operands.iter().filter_map(|operand| function.vregs.get(operand.vreg));
                inst.payload.width = sizes.map(|data| data.size).fold(inst.payload.width, u8::max);
                lowering.out.push(inst);
            }
        }
        lowering.out.retain(|inst| inst.opcode != Opcode::UNDEF);
        function.blocks[block].insts = std::mem::take(&mut lowering.out);
    }
}

/// Registers that hold nothing of value at a parallel copy, because the first of the instructions `ahead` to name them only
/// writes them.
fn overwritten<'a>(ahead: impl Iterator<Item = &'a Inst>, copy: &Inst) -> RegSet {
    let registers = |inst: &Inst, are_uses: bool| -> RegSet {
        let operands = inst.operands.iter().filter(|operand| operand.is_use() == are_uses);
        operands
            .filter_map(|operand| if let Some(Place::Reg(it)) = operand.place() { Some(it) } else { None })
            .collect()
    };
    let (mut named, mut free) = (registers(copy, true) | registers(copy, false), RegSet::EMPTY);
    for inst in ahead.take(LOOK_AHEAD) {
        named |= registers(inst, true);
        // A copy from a register to itself is a use, and so was named just now.
        free |= registers(inst, false) - named;
    }
    free
}

struct Lowering<'a> {
    registers: &'a Registers,
    out: Vec<Inst>,
    loc: Loc,
    scratch_slots: [[Option<Slot>; 2]; RegClass::COUNT],
}

impl Lowering<'_> {
    /// Takes the loads that only feed one of `moves` out of the code before them, retargeted.
    fn sink_loads(&mut self, moves: &mut Vec<Move>) -> Vec<Inst> {
        let mut loads = Vec::new();
        if moves.iter().flatten().any(|operand| operand.slot().is_some()) {
            return loads;
        }
        for position in (0..self.out.len()).rev() {
            let load = &self.out[position];
            if !load.is_remat() && load.opcode != Opcode::RELOAD {
                break;
            }
            let loaded = load.operands[0];
            let mut readers = (0..moves.len()).filter(|&index| moves[index][1].place() == loaded.place());
            if let (Some(index), None) = (readers.next(), readers.next())
                && moves[index][1].dies
                && !self.out[position + 1..].iter().any(|later| later.operands[0].place() == loaded.place())
            {
                let mut load = self.out.remove(position);
                load.operands[0].set_place(Place::Reg(moves.swap_remove(index)[0].reg()));
                loads.push(load);
            }
        }
        loads
    }

    fn emit(&mut self, opcode: Opcode, vreg: VReg, to: Place, from: Place, width: u8) {
        let inst = transfer(opcode, Operand::write(vreg).at(to), Operand::read(vreg).at(from), width);
        self.out.push(inst.with_loc(self.loc));
    }

    /// A slot that holds any value of the class.
    fn scratch_slot(&mut self, function: &mut Function, class: RegClass, which: usize) -> (Place, u8) {
        let slot = *self.scratch_slots[class.index()][which].get_or_insert_with(|| {
            let sizes = function.vregs.values().filter(|data| data.class == class).map(|data| data.size);
            new_spill_slot(function, sizes.max().unwrap_or(1))
        });
        (Place::Slot(slot), function.slots[slot].size as u8)
    }

    fn emit_move(&mut self, function: &mut Function, [to, from]: Move) {
        let width = function.vregs[to.vreg].size.min(function.vregs[from.vreg].size);
        let [to_place, from_place] = [to, from].map(|operand| operand.place().expect("it is placed"));
        let opcode = match (to_place, from_place) {
            (Place::Reg(_), Place::Reg(_)) => Opcode::COPY,
            (Place::Reg(_), Place::Slot(_)) => Opcode::RELOAD,
            (Place::Slot(_), Place::Reg(_)) => Opcode::SPILL,
            (Place::Slot(_), Place::Slot(_)) => {
                let class = function.class(to.vreg);
                let borrowed = Place::Reg(self.registers.order(class)[0]);
                let (saved, whole) = self.scratch_slot(function, class, 0);
                self.emit(Opcode::SPILL, to.vreg, saved, borrowed, whole);
                self.emit(Opcode::RELOAD, to.vreg, borrowed, from_place, width);
                self.emit(Opcode::SPILL, to.vreg, to_place, borrowed, width);
                return self.emit(Opcode::RELOAD, to.vreg, borrowed, saved, whole);
            }
        };
        self.emit(opcode, to.vreg, to_place, from_place, width);
    }

    fn emit_cycle(&mut self, function: &mut Function, moves: &[Move], cycle: &[usize], free: Option<PReg>) {
        let (&last, rest) = cycle.split_last().expect("a cycle has moves");
        if free.is_none() && cycle.iter().all(|&index| moves[index][0].slot().is_none()) {
            let width =
                cycle.iter().map(|&index| function.vregs[moves[index][0].vreg].size).max().unwrap_or(0);
            for &index in rest {
                let [first, second] = moves[index];
                let written = |operand: Operand| Operand::write(operand.vreg).at(Place::Reg(operand.reg()));
                let mut swap =
                    transfer(Opcode::SWAP, written(first), written(second), width).with_loc(self.loc);
                swap.operands.extend(
                    [first, second].map(|operand| Operand::read(operand.vreg).at(Place::Reg(operand.reg()))),
                );
                self.out.push(swap);
            }
            return;
        }
        let [to, from] = moves[last];
        let parking =
            free.map_or_else(|| self.scratch_slot(function, function.class(from.vreg), 1).0, Place::Reg);
        let parked = from.at(parking);
        self.emit_move(function, [parked, from]);
        rest.iter().for_each(|&index| self.emit_move(function, moves[index]));
        self.emit_move(function, [to, parked]);
    }
}
