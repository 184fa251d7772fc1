//! Turns operand constraints into copies, for the allocators that spill and colour at once.
//!
//! A fixed operand is given its register here, and a parallel copy beside the instruction connects it with
//! its value. A tied use is copied into the result beforehand. A pair is fixed in the first free one,
//! and so is an operand that is confined to a subset.

use super::demand::{Pins, pin_of};
use super::registers::Registers;
use super::subsets::match_subsets;
use crate::mir::{Constraint, Function, Inst, Opcode, Operand, Place, RegClass, VRegs};

pub(super) fn isolate_constraints(function: &mut Function, registers: &Registers) {
    for data in function.blocks.values_mut() {
        let extra = data.insts.iter().filter(|inst| is_constrained(inst)).count();
        if extra == 0 {
            continue;
        }
        let terminator = data.insts.len() - 1;
        let old = std::mem::replace(&mut data.insts, Vec::with_capacity(terminator + 1 + 2 * extra));
        for (position, mut inst) in old.into_iter().enumerate() {
            if !is_constrained(&inst) {
                data.insts.push(inst);
                continue;
            }
            pin_pairs(&mut inst, registers);
            if registers.has_subsets {
                pin_subsets(&mut inst, registers);
            }
            let [before, after] = connecting_copies(&mut inst, &mut function.vregs);
            data.insts.extend(before);
            data.insts.push(inst);
            data.insts.extend(after.filter(|_| position != terminator));
        }
    }
}

fn is_constrained(inst: &Inst) -> bool {
    inst.operands.iter().any(|operand| {
        operand.is_open()
            && matches!(
                operand.constraint,
                Constraint::Fixed(_) | Constraint::Tied(_) | Constraint::PairHigh | Constraint::Within(_)
            )
    })
}

/// Meets the constraints of `inst`, and gives the copies that must come before it and after it.
fn connecting_copies(inst: &mut Inst, vregs: &mut VRegs) -> [Option<Inst>; 2] {
    if let Some(first) = inst.commutable()
        && inst.operands[first + 1].vreg == inst.operands[0].vreg
    {
        inst.commute(first);
    }
    let [mut before, mut after] = [(); 2].map(|()| Inst::new(Opcode::PARALLEL_COPY, []).with_loc(inst.loc));
    for index in 0..inst.operands.len() {
        let operand = inst.operands[index];
        let (to, from) = (Operand::write(operand.vreg), Operand::read(operand.vreg));
        match (pin_of(inst, index).map(Place::Reg), operand.constraint) {
            _ if !operand.is_open() => {}
            (Some(place), _) => {
                inst.operands[index].set_place(place);
                if operand.is_use() {
                    before.operands.extend([to.at(place), from.or_memory()]);
                } else {
                    after.operands.extend([to.or_memory(), from.at(place)]);
                }
            }
            (None, Constraint::Tied(input)) => {
                let input = usize::from(input);
                let (mut result, source) = (operand.vreg, inst.operands[input].vreg);
                // Out of SSA, the result may be a variable that the instruction has yet to read.
                if source != result && inst.uses().any(|used| used.vreg == result) {
                    result = vregs.push(vregs[result]);
                    after.operands.extend([to.or_memory(), Operand::read(result)]);
                }
                (inst.operands[index].vreg, inst.operands[input].vreg) = (result, result);
                vregs[result].size = vregs[result].size.max(vregs[source].size);
                before.operands.extend([Operand::write(result), Operand::read(source).or_memory()]);
            }
            (None, _) => {}
        }
    }
    [before, after].map(|copy| (!copy.operands.is_empty()).then_some(copy))
}

fn pin_pairs(inst: &mut Inst, registers: &Registers) {
    for high in 1..inst.operands.len() {
        if inst.operands[high].constraint == Constraint::PairHigh {
            let free = registers.set(RegClass::General) - Pins::of(inst).all();
            let pair =
                registers.pairs(free).next().expect("the allocatable registers include enough aligned pairs");
            for (operand, register) in inst.operands[high - 1..].iter_mut().zip(pair) {
                operand.constraint = Constraint::Fixed(register);
            }
        }
    }
}

fn pin_subsets(inst: &mut Inst, registers: &Registers) {
    let matching = match_subsets(inst, registers, |_, allowed| [allowed - registers.callee_saved; 2]);
    for (index, register) in matching.expect("the allocatable registers include enough of each subset") {
        inst.operands[index].constraint = Constraint::Fixed(register);
    }
}
