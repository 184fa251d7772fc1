//! After allocation: the prologue, epilogues, copies, spills and indirect jumps become real operations.
//!
//! From here on every register that an operation reads or writes is among its operands as a use or a
//! definition, the stack pointer and the link register too, so the scheduler needs no other knowledge.

use cranelift_entity::packed_option::ReservedValue;

use super::frame::Frame;
use super::isa::{Immediate, Mark, Op, Operation};
use super::registers::{FRAME_POINTER, LINK, SCRATCH, STACK_POINTER, ZERO, is_branch};
use super::tables::{Reference, Region, Tables};
use crate::mir::{Function, Inst, Loc, Opcode, Operand, PReg, Place, Role, VReg};

fn read(register: PReg) -> Operand {
    Operand::read(VReg::reserved_value()).at(Place::Reg(register))
}

fn write(register: PReg) -> Operand {
    Operand::write(VReg::reserved_value()).at(Place::Reg(register))
}

fn with_constant(op: Op, result: PReg, source: PReg, constant: i32) -> Inst {
    Inst::of(op, [write(result), read(source)]).with_immediate(Immediate::constant(constant))
}

/// A copy between registers of any classes but two branch registers.
fn transfer(to: PReg, from: PReg) -> Inst {
    match (is_branch(to), is_branch(from)) {
        (false, false) => Inst::of(Op::Add, [write(to), read(ZERO), read(from)]),
        (true, _) => Inst::of(Op::Orl, [write(to), read(from), read(ZERO)]),
        (false, true) => {
            Inst::of(Op::Slctf, [write(to), read(from), read(ZERO)]).with_immediate(Immediate::constant(1))
        }
    }
}

pub(super) fn expand(func: &mut Function, frame: &Frame, tables: &mut Tables) {
    for data in func.blocks.values_mut() {
        let mut expander =
            Expander { frame, tables, out: Vec::with_capacity(data.insts.len()), loc: Loc::NONE };
        for inst in data.insts.drain(..) {
            expander.loc = inst.loc;
            expander.instruction(inst);
        }
        data.insts = expander.out;
    }
}

struct Expander<'a> {
    frame: &'a Frame,
    tables: &'a mut Tables,
    out: Vec<Inst>,
    loc: Loc,
}

impl Expander<'_> {
    fn push(&mut self, inst: Inst) {
        self.out.push(inst.with_loc(self.loc));
    }

    fn instruction(&mut self, mut inst: Inst) {
        for operand in inst.operands.iter_mut().filter(|operand| operand.role == Role::Physical) {
            *operand = read(operand.reg());
        }
        let register = |index: usize| inst.operands[index].reg();
        let slot =
            |index: usize| self.frame.offset(inst.operands[index].slot().expect("spill code has a slot"));
        match (inst.opcode, inst.op()) {
            (Opcode::ENTRY, _) => self.prologue(),
            (Opcode::UNDEF, _) => {}
            (Opcode::COPY, _) => self.copy(register(0), register(1)),
            (Opcode::SWAP, _) => self.swap(register(0), register(1)),
            (Opcode::SPILL, _) => self.spill(slot(0), register(1)),
            (Opcode::RELOAD, _) => self.reload(register(0), slot(1)),
            (_, Some(Op::SetStack)) => {
                self.push(transfer(STACK_POINTER, register(0)));
                self.push(Inst::of(Op::Barrier, []));
            }
            (_, Some(Op::Call | Op::CallIndirect)) => self.call(inst),
            (_, Some(Op::GotoIndirect)) => {
                self.push(transfer(LINK, register(0)));
                self.push(Inst::of(Op::Goto, [read(LINK)]));
            }
            (_, Some(Op::GotoTable)) => {
                let load = Inst::of(Op::Ldw, [write(LINK), read(register(0))]);
                let load = self.access(load, Immediate::at(inst.payload.anchor), Region::Constant);
                self.push(load);
                self.push(Inst::of(Op::Goto, [read(LINK)]));
            }
            (_, Some(Op::Leave)) => self.epilogue(inst),
            _ => {
                if let Some(immediate) = inst.immediate() {
                    inst.set_immediate(self.frame.resolve(immediate));
                }
                self.push(inst);
            }
        }
    }

    fn access(&mut self, mut inst: Inst, offset: Immediate, region: Region) -> Inst {
        self.tables
            .describe(&mut inst, Reference { region, base: None, offset, size: 4, is_relocated: false });
        inst.with_immediate(offset)
    }

    fn frame_store(&mut self, base: PReg, offset: i32, register: PReg) -> Inst {
        self.access(
            Inst::of(Op::Stw, [read(base), read(register)]),
            Immediate::constant(offset),
            Region::Private,
        )
    }

    fn frame_load(&mut self, register: PReg, base: PReg, offset: i32) -> Inst {
        self.access(
            Inst::of(Op::Ldw, [write(register), read(base)]),
            Immediate::constant(offset),
            Region::Private,
        )
    }

    fn spill(&mut self, offset: i32, mut register: PReg) {
        if is_branch(register) {
            self.push(transfer(SCRATCH, std::mem::replace(&mut register, SCRATCH)));
        }
        let store = self.frame_store(self.frame.base, offset, register);
        self.push(store.marked(Mark::Spill));
    }

    fn reload(&mut self, register: PReg, offset: i32) {
        let load =
            self.frame_load(if is_branch(register) { SCRATCH } else { register }, self.frame.base, offset);
        self.push(load.marked(Mark::Reload));
        if is_branch(register) {
            self.push(transfer(register, SCRATCH));
        }
    }

    fn copy(&mut self, to: PReg, mut from: PReg) {
        if to == from {
            return;
        }
        if is_branch(from) && is_branch(to) {
            self.push(transfer(SCRATCH, std::mem::replace(&mut from, SCRATCH)));
        }
        self.push(transfer(to, from).marked(Mark::Copy));
    }

    fn swap(&mut self, first: PReg, second: PReg) {
        self.copy(SCRATCH, first);
        if is_branch(first) {
            // The carry shifts the second bit in below the first, so one register holds both.
            self.push(Inst::of(
                Op::Addcg,
                [write(SCRATCH), write(first), read(SCRATCH), read(SCRATCH), read(second)],
            ));
            self.push(with_constant(Op::Cmpgtu, second, SCRATCH, 1).marked(Mark::Copy));
            self.push(with_constant(Op::And, SCRATCH, SCRATCH, 1));
            self.copy(first, SCRATCH);
        } else {
            self.copy(first, second);
            self.copy(second, SCRATCH);
        }
    }

    fn call(&mut self, mut call: Inst) {
        if call.op() == Some(Op::CallIndirect) {
            let address = call.operands.pop().expect("the callee is the last operand");
            self.push(transfer(LINK, address.reg()));
            call.opcode = Op::Call.opcode();
            call.operands.push(read(LINK));
        }
        call.operands.extend([read(STACK_POINTER), write(LINK)]);
        self.push(call);
    }

    fn move_stack(&mut self, by: i32) {
        if by != 0 {
            self.push(with_constant(Op::Add, STACK_POINTER, STACK_POINTER, by));
        }
    }

    fn prologue(&mut self) {
        self.move_stack(-self.frame.size);
        for &(register, offset) in &self.frame.saved {
            let store = self.frame_store(STACK_POINTER, offset, register);
            self.push(store);
        }
        if self.frame.base == FRAME_POINTER {
            self.push(transfer(FRAME_POINTER, STACK_POINTER));
        }
    }

    fn epilogue(&mut self, mut leave: Inst) {
        if self.frame.base == FRAME_POINTER {
            self.push(transfer(STACK_POINTER, FRAME_POINTER));
        }
        for &(register, offset) in &self.frame.saved {
            let load = self.frame_load(register, STACK_POINTER, offset);
            self.push(load);
        }
        self.move_stack(self.frame.size);
        leave.opcode = Op::Goto.opcode();
        let restored = self.frame.saved.iter().map(|saved| saved.0).filter(|&register| register != LINK);
        leave.operands.extend(restored.chain([STACK_POINTER, LINK]).map(read));
        self.push(leave);
    }
}
