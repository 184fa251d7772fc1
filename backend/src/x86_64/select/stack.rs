//! What works on the stack itself: `alloca`, frame addresses and the canary.

use psicc_middle::ir::{Asm, AsmPlace, Function, FunctionFlags, Op as IrOp, Value};
use psicc_middle::machine::x86_64::features::AVX;

use super::Selector;
use super::address::STACK_ALIGN;
use crate::mir::{PReg, VReg};
use crate::options::CodeModel;
use crate::x86_64::asm::{Access, Address, Cond, FramePlace, Inst, Item, Op, Segment, Size};
use crate::x86_64::convention::Arguments;
use crate::x86_64::frame::PAGE;
use crate::x86_64::recipe::{Recipe, Source};
use crate::x86_64::registers::{RBP, RSP};
use crate::{Options, Position, StackProtector};

/// Whether the function may keep wide vectors in its frame, and its inline assembly can spare the frame pointer.
fn gains_from_alignment(function: &Function) -> bool {
    const REGISTERS: usize = 16;
    const FEW_OPERANDS: usize = 8;
    let is_modest = |asm: &Asm| {
        asm.inputs.len() + asm.outputs.len() <= FEW_OPERANDS
            && asm.clobbers.len() <= FEW_OPERANDS
            && asm.clobbers.iter().all(|name| !name.ends_with("bp"))
            && asm
                .inputs
                .iter()
                .chain(&asm.outputs)
                .all(|it| !matches!(&it.place, AsmPlace::Register(name) if name.ends_with("bp")))
    };
    let has_aligned_object = || {
        function
            .insts
            .values()
            .any(|inst| matches!(inst.op, IrOp::Slot(slot) if function.slots[slot].align > STACK_ALIGN))
    };
    let may_spill =
        || function.placed().filter(|&value| function.ty(value).bytes() > 16).nth(4 * REGISTERS).is_some();
    function.asms.values().all(is_modest) && (has_aligned_object() || may_spill())
}

impl Selector<'_> {
    /// Settles what every block has to know of the frame.
    pub(super) fn plan_frame(&mut self) {
        let function = self.function;
        let frame = &mut self.out.tables.frame;
        frame.align = self.options.module.preferred_stack_align.unwrap_or(STACK_ALIGN).max(STACK_ALIGN);
        frame.incoming = self.entry.parameters.stack_bytes;
        let passed = function.signatures.values().map(|signature| Arguments::of(signature).stack_align);
        frame.align = passed.fold(frame.align, u32::max);
        let stack_values = |&value: &Value| {
            matches!(function[value].op, IrOp::Alloca(_) | IrOp::StackSave | IrOp::FrameAddress)
        };
        // Inline assembly has to know at once, and the rest of selection does not care.
        frame.frame_pointer = self.options.frame_pointer
            || frame.align > STACK_ALIGN
            || (!function.asms.is_empty() && function.placed().any(|value| stack_values(&value)));
        frame.aligns_vectors = self.out.features.contains(AVX)
            && !self.options.is_naked
            && gains_from_alignment(function)
            && !function.placed().any(|value| stack_values(&value));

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
        } else if !is_protected && largest_object.is_some() && self.options.module.warns_of("stack-protector")
        {
            self.context.warn(
                "stack-protector",
                "this function has no stack protector, since its buffers have fewer than 8 bytes".into(),
            );
        }
    }

    /// Where the flags say that the canary is, or else where glibc or Linux keeps it. If its address has to be
    /// loaded, that goes in `scratch`.
    fn canary_source(&mut self, recipe: &mut Recipe, scratch: PReg) -> Address {
        let Options { guard, code_model, position, .. } = *self.options.module;
        let segment = match guard.is_in_gs.unwrap_or(code_model == CodeModel::Kernel) {
            _ if guard.is_global => Segment::None,
            true => Segment::Gs,
            false => Segment::Fs,
        };
        let Some(name) = guard.is_global.then_some("__stack_chk_guard").or(guard.symbol) else {
            return Address::absolute(guard.offset.unwrap_or(0x28)).within(segment);
        };
        let symbol = self.out.tables.pool.routine(name);
        if position == Position::Fixed {
            return Address::linked(symbol, Access::Direct).within(segment);
        }
        recipe.push(Inst::binary(Op::Mov, Size::Quad, scratch, Address::linked(symbol, Access::Got)));
        Address::based(scratch, 0).within(segment)
    }

    pub(super) fn place_canary(&mut self) {
        let Some(slot) = self.out.tables.frame.canary else { return };
        let mut recipe = Recipe::default();
        let scratch = recipe.write(self.out.new_general());
        let canary = self.canary_source(&mut recipe, scratch);
        recipe.push(Inst::binary(Op::Mov, Size::Quad, scratch, canary));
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
        let (canary, copy) = (self.canary_source(&mut recipe, scratch), Address::slot(slot));
        let (first, second) = if canary.has_registers() { (canary, copy) } else { (copy, canary) };
        recipe.push(Inst::binary(Op::Mov, Size::Quad, scratch, first));
        recipe.push(Inst::binary(Op::Sub, Size::Quad, scratch, second));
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
}
