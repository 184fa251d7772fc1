//! Reduces operand constraints to what linear scan understands: points at which a register is blocked,
//! and spans throughout which a value needs one.
//!
//! A fixed operand is given its register at once, and a parallel copy beside the instruction connects it
//! with its value. A tied use is copied into the result beforehand.

use crate::mir::{Constraint, Function, Inst, Opcode, Operand, PReg, Place, RegClass, RegSet, Role, VReg};
use crate::regalloc::collections::{Dense, Table};
use crate::regalloc::demand::{Pins, pin_of};
use crate::regalloc::layout::{Layout, Span, read_point, write_point};
use crate::regalloc::parallel_copy::moves_of;
use crate::regalloc::registers::Registers;

pub(in crate::regalloc) fn isolate(function: &mut Function, registers: &Registers) {
    let is_constrained = |operand: &Operand| {
        operand.is_open()
            && matches!(operand.constraint, Constraint::Fixed(_) | Constraint::Tied(_) | Constraint::PairHigh)
    };
    for data in function.blocks.values_mut() {
        let extra = data.insts.iter().filter(|inst| inst.operands.iter().any(is_constrained)).count();
        if extra == 0 {
            continue;
        }
        let terminator = data.insts.len() - 1;
        let old = std::mem::replace(&mut data.insts, Vec::with_capacity(terminator + 1 + 2 * extra));
        for (position, mut inst) in old.into_iter().enumerate() {
            if !inst.operands.iter().any(is_constrained) {
                data.insts.push(inst);
                continue;
            }
            pin_pairs(&mut inst, registers);
            if let Some(first) = inst.commutable()
                && inst.operands[first + 1].vreg == inst.operands[0].vreg
            {
                inst.commute(first);
            }
            let mut copies = [(); 2].map(|()| Inst::new(Opcode::PARALLEL_COPY, []).with_loc(inst.loc));
            for index in 0..inst.operands.len() {
                let operand = inst.operands[index];
                let value = operand.vreg;
                match (pin_of(&inst, index).map(Place::Reg), operand.constraint) {
                    _ if !operand.is_open() => {}
                    (Some(place), _) => {
                        inst.operands[index].set_place(place);
                        let (to, from) = (Operand::write(value), Operand::read(value));
                        let ends = if operand.is_use() {
                            [to.at(place), from.or_memory()]
                        } else {
                            [to.or_memory(), from.at(place)]
                        };
                        copies[usize::from(operand.is_def())].operands.extend(ends);
                    }
                    (None, Constraint::Tied(input)) => {
                        let (input, source) = (usize::from(input), inst.operands[usize::from(input)].vreg);
                        let mut value = value;
                        // Out of SSA, the result may be a variable that the instruction has yet to read.
                        if source != value && inst.uses().any(|used| used.vreg == value) {
                            value = function.vregs.push(function.vregs[value]);
                            copies[1]
                                .operands
                                .extend([Operand::write(operand.vreg).or_memory(), Operand::read(value)]);
                        }
                        (inst.operands[index].vreg, inst.operands[input].vreg) = (value, value);
                        function.vregs[value].size =
                            function.vregs[value].size.max(function.vregs[source].size);
                        copies[0].operands.extend([Operand::write(value), Operand::read(source).or_memory()]);
                    }
                    (None, _) => {}
                }
            }
            let [before, after] = copies.map(|copy| Some(copy).filter(|copy| !copy.operands.is_empty()));
            data.insts.extend(before);
            data.insts.push(inst);
            data.insts.extend(after.filter(|_| position != terminator));
        }
    }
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

#[derive(Clone, Copy)]
pub(super) enum Hint {
    Register(PReg),
    SameAs(VReg),
}

pub(super) struct Needs {
    /// For each value, the spans in which it must stay in one register, in order.
    pub uses: Table<Span>,
    /// For each point, the registers that no value may be in.
    pub blocked: Vec<RegSet>,
    pub hints: Dense<Option<Hint>>,
}

impl Needs {
    pub(super) fn collect(function: &Function, layout: &Layout) -> Needs {
        let mut uses = Vec::with_capacity(layout.point_count() * 3 / 2);
        let mut blocked = vec![RegSet::EMPTY; layout.point_count() + 1];
        let mut hints = Dense::new(function.vregs.len(), None);
        for &block in &layout.order {
            let data = &function.blocks[block];
            for phi in &data.phis {
                hints[phi.result] = Some(Hint::SameAs(phi.args[0]));
                phi.args[1..]
                    .iter()
                    .for_each(|&arg| hints[arg] = hints[arg].or(Some(Hint::SameAs(phi.result))));
            }
            for (number, inst) in layout.insts(block).zip(&data.insts) {
                let (read, write) = (read_point(number), write_point(number));
                blocked[write as usize] |= inst.clobbers;
                if inst.opcode == Opcode::PARALLEL_COPY {
                    for [to, from] in moves_of(inst) {
                        note_move(to, from, &mut hints);
                        if to.is_open() && to.constraint == Constraint::Any {
                            uses.push((to.vreg.as_u32(), Span { from: write, to: write + 3 }));
                        }
                    }
                    continue;
                }
                let mut may_fold = true;
                for operand in inst.operands.iter().rev() {
                    let from = if operand.role == Role::Def { write } else { read };
                    let to = if operand.role == Role::Use { write } else { write + 1 };
                    if let Some(Place::Reg(register)) = operand.place() {
                        // The register is also taken on the way from or to its parallel copy.
                        let span = Span {
                            from: from - u32::from(operand.is_use()),
                            to: to + u32::from(operand.is_def()),
                        };
                        blocked[span.indices()].iter_mut().for_each(|blocked| blocked.insert(register));
                    } else if operand.constraint == Constraint::MayBeMemory
                        && operand.role == Role::Use
                        && may_fold
                    {
                        may_fold = false;
                    } else if !matches!(operand.constraint, Constraint::Tied(_)) {
                        uses.push((operand.vreg.as_u32(), Span { from, to }));
                    }
                    if let Constraint::PreferTied(input) = operand.constraint {
                        hints[operand.vreg] = Some(Hint::SameAs(inst.operands[usize::from(input)].vreg));
                    }
                }
            }
        }
        Needs { uses: Table::group(function.vregs.len(), &uses), blocked, hints }
    }
}

fn note_move(to: &Operand, from: &Operand, hints: &mut Dense<Option<Hint>>) {
    let (value, hint) = match (to.is_open(), from.is_open()) {
        (true, true) => (to.vreg, Hint::SameAs(from.vreg)),
        (true, false) => (to.vreg, Hint::Register(from.reg())),
        (false, _) => (from.vreg, Hint::Register(to.reg())),
    };
    hints[value].get_or_insert(hint);
}
