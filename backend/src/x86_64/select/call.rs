//! Calls, parameters and returns.
//!
//! The frame has room for the largest call's stack arguments, so the stack pointer stays still.

use psicc_middle::ir::{CallFlags, Convention, Op as IrOp, SymbolKind, Thunk, Type, Value};
use smallvec::SmallVec;

use super::Selector;
use crate::emit::Referent;
use crate::mir::{self, InstFlags, Opcode, PReg, RegClass, VReg};
use crate::options::CodeModel;
use crate::x86_64::asm::{Address, FramePlace, Inst, Item, Op, Operand, Size};
use crate::x86_64::convention::{ArgumentPlace, Arguments, MICROSOFT_ARGUMENTS, result_registers};
use crate::x86_64::recipe::{Kind, Recipe, Source};
use crate::x86_64::registers::{CALLER_SAVED, INTEGER_ARGUMENTS, RAX, RCX, is_vector, st};

const NOTRACK: &[u8] = &[0x3e];

/// What the function's first instructions have to define and save.
#[derive(Default)]
pub(super) struct Entry {
    pub parameters: Arguments,
    /// The parameters in registers that were asked for.
    pub in_use: Vec<(VReg, PReg)>,
    /// Where the registers that may hold variable arguments go, if `va_start` needs them.
    pub save_area: Option<Address<VReg>>,
}

impl Selector<'_> {
    /// Defines the parameters that were asked for. This comes last, when all their uses are known.
    pub(super) fn entry(&mut self) {
        let mut defined: SmallVec<[mir::Operand; 4]> = SmallVec::new();
        for &(vreg, register) in &self.entry.in_use {
            defined.push(mir::Operand::write(vreg).fixed(register));
        }
        let unnamed = self.unnamed_argument_registers();
        defined.extend(unnamed.iter().map(|&(vreg, register)| mir::Operand::write(vreg).fixed(register)));
        self.out.code.push(mir::Inst::new(Opcode::ENTRY, defined));
        self.save_unnamed_arguments(&unnamed);
        self.place_canary();
    }

    pub(super) fn parameter(&mut self, value: Value, index: usize) -> VReg {
        match self.entry.parameters.places[index] {
            ArgumentPlace::Register(register) => {
                if self.vregs[value].is_none() {
                    let vreg = self.vreg_of(value);
                    self.entry.in_use.push((vreg, register));
                }
                self.vreg_of(value)
            }
            ArgumentPlace::Stack(offset) => {
                self.out.constant_load(self.function.ty(value), Address::frame(FramePlace::Incoming, offset))
            }
            ArgumentPlace::Copy { .. } => self.floating_address(value),
        }
    }

    pub(super) fn call(&mut self, call: Value) {
        let (signature, flags) = (self.ir.signature_of(call), self.ir.call_flags(call));
        let catches = flags.contains(CallFlags::CATCHES);
        let results = self.ir.results(signature.results.len());
        let mut registers: SmallVec<[_; 4]> = result_registers(signature.results.iter().copied()).collect();
        // The unwinder leaves the exception in `rax`, so a result has to move out of its way.
        let displaces_result = catches && registers[..registers.len() - 1].contains(&Some(RAX));
        if catches {
            registers
                .iter_mut()
                .filter(|register| **register == Some(RAX))
                .for_each(|register| *register = Some(RCX));
            registers[results.len() - 1] = Some(RAX);
        }
        let mut recipe = Recipe::new(InstFlags::CALL);
        recipe.clobbers = crate::x86_64::clobbers::of_call(call, self.context);
        for (register, result) in registers.into_iter().zip(&results) {
            if let (Some(register), Some(vreg)) =
                (register, result.and_then(|result| self.vregs[result].expand()))
            {
                recipe.operand(mir::Operand::write(vreg).fixed(register));
            }
        }
        self.pass_arguments(call, &mut recipe);
        let callee = self.ir.inst(call).args[0];
        let is_untracked = self.is_untracked(call);
        let callee = match self.direct_callee(callee) {
            _ if is_untracked => recipe.operand(mir::Operand::read(self.reg(callee))).into(),
            Some(direct) => direct,
            None => recipe.source(self.reg_or_memory(callee)),
        };
        let labels = catches.then(|| [(); 3].map(|()| Item::Label(recipe.label())));
        labels.iter().for_each(|[start, ..]| recipe.push(start.clone()));
        if is_untracked {
            recipe.push(Item::Bytes(NOTRACK));
        }
        recipe.push(Inst::unary(Op::Call, Size::Quad, callee));
        labels.iter().for_each(|[_, end, _]| recipe.push(end.clone()));
        let is_marked = flags.intersects(CallFlags::RETURNS_TWICE | CallFlags::RETURNS_INDIRECTLY)
            && self.options.protect_branches;
        if is_marked {
            recipe.push(Inst::bare(Op::Endbr64));
        }
        for (_, result) in signature.results.iter().zip(&results).filter(|(ty, _)| **ty == Type::F80) {
            recipe.push(match result.and_then(|result| self.x87.homes.get(&result)) {
                Some(&home) => Inst::unary(Op::Fstpt, Size::Long, Address::slot(home)),
                None => Inst::unary(Op::Fstp, Size::Long, st(0)),
            });
        }
        if let Some([.., landing_pad]) = labels {
            // A return runs into the landing pad with no exception, so the pad needs no block of its own.
            recipe.kind.0 = Kind::Catching;
            if displaces_result {
                recipe.push(Inst::binary(Op::Mov, Size::Quad, RCX, RAX));
            }
            recipe.push(Inst::binary(Op::Xor, Size::Long, RAX, RAX));
            recipe.push(landing_pad);
            if self.options.protect_branches {
                recipe.push(Inst::bare(Op::Endbr64));
            }
        }
        self.out.commit(recipe);
        // The return address of any other is not where its instruction ends.
        if !flags.intersects(CallFlags::CATCHES | CallFlags::RETURNS_TWICE)
            && !is_marked
            && !signature.results.contains(&Type::F80)
        {
            self.describe_call(call);
        }
    }

    /// Whether the call is an indirect one that needs the prefix which exempts it from branch tracking. A thunk
    /// reaches its target by a return, which is not tracked.
    pub(super) fn is_untracked(&self, call: Value) -> bool {
        let is_direct = || {
            matches!(self.direct_callee(self.ir.inst(call).args[0]), Some(Operand::Target(_)))
                && self.options.module.code_model != CodeModel::Large
        };
        self.ir.call_flags(call).contains(CallFlags::UNTRACKED)
            && self.options.indirect_branch == Thunk::Keep
            && !is_direct()
    }

    /// Tells the debug information of the call that has just been selected.
    pub(super) fn describe_call(&mut self, call: Value) {
        if let Some(inst) =
            self.out.code.last().filter(|_| self.function.debug.is_some() && self.options.is_optimising())
        {
            let places = Arguments::of(self.ir.signature_of(call)).places.into_iter();
            let registers =
                places.map(|place| if let ArgumentPlace::Register(it) = place { Some(it) } else { None });
            self.out.tables.origins.add_call(inst, self.function, call, registers);
        }
    }

    pub(super) fn pass_arguments(&mut self, call: Value, recipe: &mut Recipe) {
        let signature = self.ir.signature_of(call);
        let arguments = Arguments::of(signature);
        let passed = || arguments.places.iter().copied().zip(self.ir.inst(call).args[1..].iter().copied());
        let passed: SmallVec<[_; 8]> = passed().collect();
        for &(place, value) in &passed {
            match place {
                ArgumentPlace::Stack(offset) => {
                    self.store_argument(Address::frame(FramePlace::Outgoing, offset), value)
                }
                ArgumentPlace::Copy { offset, size } => self.copy_argument(offset, value, size.into()),
                ArgumentPlace::Register(_) => {}
            }
        }
        let is_microsoft = signature.convention == Convention::Microsoft;
        for (position, (place, value)) in passed.into_iter().enumerate() {
            let ArgumentPlace::Register(register) = place else { continue };
            let vreg = self.reg(value);
            recipe.operand(mir::Operand::read(vreg).fixed(register));
            recipe.passes_wide_vector |= self.function.ty(value).bytes() > 16;
            if is_microsoft && signature.variadic && is_vector(register) {
                let bits = self.out.in_class(vreg, RegClass::General);
                recipe.operand(mir::Operand::read(bits).fixed(MICROSOFT_ARGUMENTS[position]));
            }
        }
        if signature.variadic && !is_microsoft {
            recipe
                .operand(mir::Operand::read(self.out.integer_constant(arguments.vectors.into())).fixed(RAX));
        }
        let outgoing = &mut self.out.tables.frame.outgoing;
        *outgoing = arguments.area(signature.convention).max(*outgoing);
    }

    /// The ABI leaves the upper half of an `int`'s word undefined. But gcc writes the whole word, and hand-written
    /// assembly has come to read it.
    fn store_argument(&mut self, address: Address<VReg>, value: Value) {
        let source = match self.ir.inst(value).op {
            _ if self.function.ty(value) != Type::I32 => return self.store_value(address, value, 16),
            IrOp::Const(bits) => Source::Imm(Size::Long.sign_extend(bits)),
            _ => Source::Reg(self.reg(value)),
        };
        self.out.perform(Op::Mov, Size::Quad, Source::Mem(address), source);
    }

    pub(super) fn direct_callee(&self, callee: Value) -> Option<Operand> {
        let IrOp::Global(symbol, 0) = self.ir.inst(callee).op else { return None };
        let data = &self.context.symbols[symbol];
        (data.kind == SymbolKind::Function)
            .then(|| self.linking.link_to(Referent::Symbol(symbol), self.linking.is_near(data)))
    }

    /// Calls a library routine that takes integers, and drops its result.
    pub(super) fn call_routine(&mut self, name: &'static str, arguments: &[VReg]) {
        let mut recipe = Recipe::new(InstFlags::CALL);
        recipe.clobbers = CALLER_SAVED;
        for (&vreg, register) in arguments.iter().zip(INTEGER_ARGUMENTS) {
            recipe.operand(mir::Operand::read(vreg).fixed(register));
        }
        let routine = self.out.tables.pool.routine(name);
        recipe.push(Inst::unary(Op::Call, Size::Quad, self.linking.link_to(routine, false)));
        self.out.commit(recipe);
    }

    pub(super) fn return_from_function(&mut self, results: &[Value]) {
        if self.options.is_naked {
            return self.out.perform(Op::Ud2, Size::Long, Source::None, Source::None);
        }
        self.check_canary();
        let function = self.function;
        let mut recipe = Recipe::default();
        recipe.kind.0 = Kind::Exit;
        for (register, &result) in
            result_registers(results.iter().map(|&result| function.ty(result))).zip(results)
        {
            if let Some(register) = register.filter(|_| function[result].op != IrOp::Undef) {
                recipe.operand(mir::Operand::read(self.reg(result)).fixed(register));
                recipe.passes_wide_vector |= function.ty(result).bytes() > 16;
            }
        }
        for &result in results.iter().rev().filter(|&&result| function.ty(result) == Type::F80) {
            self.x87_push(result);
        }
        recipe.push(Inst::bare(Op::Ret));
        self.out.commit(recipe);
    }
}
