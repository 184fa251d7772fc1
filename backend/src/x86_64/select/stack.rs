//! What works on the stack itself: `alloca`, variable arguments, frame addresses and the canary.

use psicc_middle::ir::{FunctionFlags, Op as IrOp, Value};

use super::Selector;
use super::address::STACK_ALIGN;
use super::call::Arguments;
use crate::StackProtector;
use crate::mir::{self, PReg, VReg};
use crate::x86_64::asm::{Address, Cond, FramePlace, Inst, Item, Op, Size};
use crate::x86_64::frame::PAGE;
use crate::x86_64::recipe::{Recipe, Source};
use crate::x86_64::registers::{INTEGER_ARGUMENTS, RAX, RBP, RSP, VECTOR_ARGUMENT_COUNT, is_vector, xmm};

/// In the register save area the integer registers come first, then the vector ones.
const SAVED_INTEGER_BYTES: i32 = 8 * INTEGER_ARGUMENTS.len() as i32;
const SAVE_AREA_BYTES: u64 = SAVED_INTEGER_BYTES as u64 + 16 * VECTOR_ARGUMENT_COUNT as u64;

/// Where glibc keeps the canary.
fn canary_source() -> Address {
    Address { thread: true, ..Address::absolute(0x28) }
}

impl Selector<'_> {
    /// Settles what every block has to know of the frame.
    pub(super) fn plan_frame(&mut self) {
        let function = self.function;
        let frame = &mut self.out.tables.frame;
        let passed = function.signatures.values().map(|signature| Arguments::of(signature).stack_align);
        frame.align = passed.fold(STACK_ALIGN, u32::max);
        frame.frame_pointer = self.options.frame_pointer || frame.align > STACK_ALIGN;

        let (mut allocates, mut largest_object) = (false, None);
        if self.options.stack_protector != StackProtector::None {
            for inst in function.placed().map(|value| &function[value]) {
                allocates |= matches!(inst.op, IrOp::Alloca(_));
                for &arg in &inst.args {
                    if let IrOp::Slot(slot) = function[arg].op {
                        largest_object = largest_object.max(Some(function.slots[slot].size));
                    }
                }
            }
        }
        let is_protected = match self.options.stack_protector {
            StackProtector::None => false,
            StackProtector::Buffers => allocates || largest_object >= Some(8),
            StackProtector::Strong => allocates || largest_object.is_some(),
            StackProtector::All => true,
        };
        if is_protected && !function.flags.contains(FunctionFlags::NO_STACK_PROTECTOR) {
            frame.canary = Some(self.out.machine.new_slot(8, 8));
        }
    }

    pub(super) fn place_canary(&mut self) {
        let Some(slot) = self.out.tables.frame.canary else { return };
        let mut recipe = Recipe::default();
        let scratch = recipe.write(self.out.new_general());
        recipe.push(Inst::binary(Op::Mov, Size::Quad, scratch, canary_source()));
        recipe.push(Inst::binary(Op::Mov, Size::Quad, Address::slot(slot), scratch));
        // No copy of the canary is left where a fault in the program could show it.
        recipe.push(Inst::binary(Op::Xor, Size::Long, scratch, scratch));
        self.out.commit(recipe);
    }

    pub(super) fn check_canary(&mut self) {
        let Some(slot) = self.out.tables.frame.canary else { return };
        let failure = self.out.tables.pool.routine("__stack_chk_fail");
        // The call does not return, so it clobbers nothing.
        let mut recipe = Recipe::default();
        let (scratch, intact) = (recipe.write(self.out.new_general()), recipe.label());
        recipe.push(Inst::binary(Op::Mov, Size::Quad, scratch, Address::slot(slot)));
        recipe.push(Inst::binary(Op::Sub, Size::Quad, scratch, canary_source()));
        recipe.push(Inst::branch(Cond::Equal, intact));
        recipe.push(Inst::unary(Op::Call, Size::Quad, self.linking.link_to(failure, false)));
        recipe.push(Item::Label(intact));
        self.out.commit(recipe);
    }

    pub(super) fn stack_value(&mut self, value: Value) -> VReg {
        let inst = self.ir.inst(value);
        let register = match inst.op {
            IrOp::Alloca(align_log2) => return self.allocate(inst.args[0], 1 << align_log2),
            IrOp::ReturnAddress => {
                return self.out.compute(
                    Op::Mov,
                    Size::Quad,
                    Source::Mem(Address::frame(FramePlace::Incoming, -8)),
                );
            }
            IrOp::FrameAddress => RBP,
            _ => RSP,
        };
        self.out.tables.frame.frame_pointer = true;
        self.out.copy_of(register)
    }

    /// Moves the stack pointer down. The room for outgoing arguments stays below the new object.
    fn allocate(&mut self, bytes: Value, align: i64) -> VReg {
        (self.out.tables.frame.frame_pointer, self.out.tables.frame.is_dynamic) = (true, true);
        let unit = i64::from(self.out.tables.frame.align);
        let slack = (align - unit).max(0);
        let bytes = self.zero_extended(bytes);
        let padded = self.out.add(Size::Quad, bytes, Source::Imm(slack + unit - 1));
        let rounded = self.out.apply(Op::And, Size::Quad, padded, Source::Imm(-unit));

        let result = self.out.new_general();
        let mut recipe = Recipe::default();
        let register = recipe.update(result, rounded);
        let probe = Inst::binary(Op::Or, Size::Quad, Address::based(RSP, 0), 0);
        if self.options.stack_clash_protection {
            let (again, last) = (recipe.label(), recipe.label());
            recipe.push(Item::Label(again));
            recipe.push(probe);
            recipe.push(Inst::binary(Op::Cmp, Size::Quad, register, i64::from(PAGE)));
            recipe.push(Inst::branch(Cond::Below, last));
            recipe.push(Inst::binary(Op::Sub, Size::Quad, RSP, i64::from(PAGE)));
            recipe.push(Inst::binary(Op::Sub, Size::Quad, register, i64::from(PAGE)));
            recipe.push(Inst::jump(again));
            recipe.push(Item::Label(last));
        }
        recipe.push(Inst::binary(Op::Sub, Size::Quad, RSP, register));
        if self.options.stack_clash_protection {
            recipe.push(probe);
        }
        recipe.push(Inst::binary(
            Op::Lea,
            Size::Quad,
            register,
            Address::frame(FramePlace::AboveOutgoing, slack as i32),
        ));
        if slack > 0 {
            recipe.push(Inst::binary(Op::And, Size::Quad, register, -align));
        }
        self.out.commit(recipe);
        result
    }

    pub(super) fn stack_effect(&mut self, value: Value) {
        let inst = self.ir.inst(value);
        match inst.op {
            IrOp::VaStart => self.start_variable_arguments(inst.args[0]),
            IrOp::StackRestore => {
                let mut recipe = Recipe::default();
                let restore = Inst::binary(
                    Op::Mov,
                    Size::Quad,
                    RSP,
                    recipe.source(Source::Any(self.reg(inst.args[0]))),
                );
                recipe.push(restore);
                self.out.commit(recipe);
            }
            _ => self.out.perform(Op::Ud2, Size::Long, Source::None, Source::None),
        }
    }

    fn start_variable_arguments(&mut self, list: Value) {
        let area =
            *self.entry.save_area.get_or_insert_with(|| self.out.machine.new_slot(SAVE_AREA_BYTES, 16));
        let next_integer = 8 * i64::from(self.entry.parameters.integers);
        let next_vector = i64::from(SAVED_INTEGER_BYTES) + 16 * i64::from(self.entry.parameters.vectors);
        let overflow = Address::frame(FramePlace::Incoming, self.entry.parameters.stack_bytes as i32);
        let list = self.address(list, 0);
        for (offset, number) in [(0, next_integer), (4, next_vector)] {
            self.out.perform(Op::Mov, Size::Long, Source::Mem(list.offset(offset)), Source::Imm(number));
        }
        for (offset, address) in [(8, overflow), (16, Address::slot(area))] {
            let pointer = self.out.effective_address(address, Size::Quad);
            self.out.perform(Op::Mov, Size::Quad, Source::Mem(list.offset(offset)), Source::Reg(pointer));
        }
    }

    /// The registers that may hold variable arguments, and `rax`, which says if any vector register does.
    pub(super) fn unnamed_argument_registers(&mut self) -> Vec<(VReg, PReg)> {
        if self.entry.save_area.is_none() {
            return Vec::new();
        }
        let integers = INTEGER_ARGUMENTS[self.entry.parameters.integers.into()..].iter().copied();
        let registers =
            integers.chain([RAX]).chain((self.entry.parameters.vectors..VECTOR_ARGUMENT_COUNT).map(xmm));
        registers
            .map(|register| {
                (if is_vector(register) { self.out.new_vector() } else { self.out.new_general() }, register)
            })
            .collect()
    }

    pub(super) fn save_unnamed_arguments(&mut self, unnamed: &[(VReg, PReg)]) {
        let Some(area) = self.entry.save_area else { return };
        let mut recipe = Recipe::default();
        let done = recipe.label();
        for &(vreg, register) in unnamed {
            recipe.operand(mir::Operand::read(vreg).fixed(register));
            if let Some(index) = INTEGER_ARGUMENTS.iter().position(|&argument| argument == register) {
                recipe.push(Inst::binary(
                    Op::Mov,
                    Size::Quad,
                    Address::slot(area).offset(8 * index as i32),
                    register,
                ));
            } else if register == RAX {
                recipe.push(Inst::binary(Op::Test, Size::Byte, RAX, RAX));
                recipe.push(Inst::branch(Cond::Equal, done));
            } else {
                let offset = SAVED_INTEGER_BYTES + 16 * i32::from(register.0 - xmm(0).0);
                recipe.push(Inst::sse(Op::Movaps, Address::slot(area).offset(offset), register));
            }
        }
        recipe.push(Item::Label(done));
        self.out.commit(recipe);
    }
}
