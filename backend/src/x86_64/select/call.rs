//! Calls, parameters and returns, by the System V convention.
//!
//! The front end has cut aggregates into scalars already, so each argument takes the next register of its
//! class or the next eight bytes of the stack. The frame has room for the largest call's stack arguments,
//! so the stack pointer stays still.

use psicc_middle::ir::{CallFlags, Op as IrOp, Passing, Signature, SymbolKind, Type, Value};
use smallvec::SmallVec;

use super::Selector;
use super::types::class_of;
use crate::debug::Arrival;
use crate::emit::Referent;
use crate::mir::{self, InstFlags, Opcode, PReg, RegClass, VReg};
use crate::x86_64::asm::{Address, FramePlace, Inst, Op, Operand, Size};
use crate::x86_64::recipe::{Kind, Recipe};
use crate::x86_64::registers::{
    CALLER_SAVED, INTEGER_ARGUMENTS, INTEGER_RESULTS, R11, RAX, VECTOR_ARGUMENT_COUNT, xmm,
};

#[derive(Clone, Copy)]
pub(super) enum ArgumentPlace {
    Register(PReg),
    Stack(i32),
    /// The argument is the address of bytes that go on the stack.
    Copy {
        offset: i32,
        size: u32,
    },
}

/// Where a signature's arguments are.
#[derive(Default)]
pub(super) struct Arguments {
    pub places: SmallVec<[ArgumentPlace; 8]>,
    pub integers: u8,
    pub vectors: u8,
    pub stack_bytes: u32,
    pub stack_align: u32,
}

impl Arguments {
    pub(super) fn arrivals(&self) -> Vec<Arrival> {
        let arrival = |place: &ArgumentPlace| match *place {
            ArgumentPlace::Register(register) => Arrival::Register(register),
            ArgumentPlace::Stack(offset) => Arrival::Stack(offset),
            ArgumentPlace::Copy { offset, .. } => Arrival::Copy(offset),
        };
        self.places.iter().map(arrival).collect()
    }

    pub(super) fn of(signature: &Signature) -> Arguments {
        let mut arguments = Arguments::default();
        for param in &signature.params {
            let place = match (param.passing, class_of(param.ty)) {
                (Passing::Copy { size, align }, _) => {
                    ArgumentPlace::Copy { offset: arguments.reserve(size, align), size }
                }
                (_, RegClass::General)
                    if let Some(&register) = INTEGER_ARGUMENTS.get(usize::from(arguments.integers)) =>
                {
                    arguments.integers += 1;
                    ArgumentPlace::Register(register)
                }
                (_, RegClass::Vector)
                    if param.ty != Type::F80 && arguments.vectors < VECTOR_ARGUMENT_COUNT =>
                {
                    arguments.vectors += 1;
                    ArgumentPlace::Register(xmm(arguments.vectors - 1))
                }
                _ => {
                    let size = param.ty.bytes().next_power_of_two();
                    ArgumentPlace::Stack(arguments.reserve(size, size))
                }
            };
            arguments.places.push(place);
        }
        arguments
    }

    fn reserve(&mut self, size: u32, align: u32) -> i32 {
        let offset = self.stack_bytes.next_multiple_of(align.max(8));
        self.stack_bytes = offset + size.next_multiple_of(8);
        self.stack_align = self.stack_align.max(align);
        offset as i32
    }
}

/// The register of each result, or `None` for one on the x87's stack.
fn result_registers(types: impl Iterator<Item = Type>) -> impl Iterator<Item = Option<PReg>> {
    let (mut integers, mut vectors) = (INTEGER_RESULTS.into_iter(), (0..).map(xmm));
    types.map(move |ty| match class_of(ty) {
        _ if ty == Type::F80 => None,
        RegClass::General => integers.next(),
        _ => vectors.next(),
    })
}

/// What the function's first instructions have to define and save.
#[derive(Default)]
pub(super) struct Entry {
    pub parameters: Arguments,
    /// The parameters in registers that were asked for.
    pub in_use: Vec<(VReg, PReg)>,
    /// Where the registers that may hold variable arguments go, if `va_start` needs them.
    pub save_area: Option<mir::Slot>,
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
        let types = &self.ir.signature_of(call).results;
        let results = self.ir.results(types.len());
        let mut recipe = Recipe::new(InstFlags::CALL);
        recipe.clobbers = CALLER_SAVED;
        for (register, result) in result_registers(types.iter().copied()).zip(&results) {
            if let (Some(register), Some(vreg)) =
                (register, result.and_then(|result| self.vregs[result].expand()))
            {
                recipe.operand(mir::Operand::write(vreg).fixed(register));
            }
        }
        self.pass_arguments(call, &mut recipe);
        let callee = self.ir.inst(call).args[0];
        let callee = self.direct_callee(callee).unwrap_or_else(|| recipe.source(self.reg_or_memory(callee)));
        recipe.push(Inst::unary(Op::Call, Size::Quad, callee));
        self.out.commit(recipe);
        for (_, &result) in types.iter().zip(&results).filter(|(ty, _)| **ty == Type::F80) {
            self.x87_pop(result);
        }
    }

    fn pass_arguments(&mut self, call: Value, recipe: &mut Recipe) {
        let signature = self.ir.signature_of(call);
        let arguments = Arguments::of(signature);
        let passed = || arguments.places.iter().copied().zip(self.ir.inst(call).args[1..].iter().copied());
        let passed: SmallVec<[_; 8]> = passed().collect();
        for &(place, value) in &passed {
            match place {
                ArgumentPlace::Stack(offset) => {
                    self.store_value(Address::frame(FramePlace::Outgoing, offset), value, 16)
                }
                ArgumentPlace::Copy { offset, size } => self.copy_argument(offset, value, size.into()),
                ArgumentPlace::Register(_) => {}
            }
        }
        for (place, value) in passed {
            if let ArgumentPlace::Register(register) = place {
                recipe.operand(mir::Operand::read(self.reg(value)).fixed(register));
            }
        }
        if signature.variadic {
            recipe
                .operand(mir::Operand::read(self.out.integer_constant(arguments.vectors.into())).fixed(RAX));
        }
        self.out.tables.frame.outgoing = self.out.tables.frame.outgoing.max(arguments.stack_bytes);
    }

    fn direct_callee(&self, callee: Value) -> Option<Operand> {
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

    /// The position of the call that ends this block, if it can be a jump.
    pub(super) fn sibling_call(&self, insts: &[Value]) -> Option<usize> {
        let (&last, body) = insts.split_last()?;
        if self.ir.inst(last).op != IrOp::Return || !self.options.sibling_calls {
            return None;
        }
        let position = body.iter().rposition(|&value| !matches!(self.ir.inst(value).op, IrOp::Result(_)))?;
        let call = body[position];
        if !matches!(self.ir.inst(call).op, IrOp::Call(_, flags) if flags.contains(CallFlags::TAIL)) {
            return None;
        }
        let (signature, returned) = (self.ir.signature_of(call), &self.ir.inst(last).args);
        let is_result = |(index, &value): (usize, &Value)| match self.ir.inst(value).op {
            IrOp::Result(own) => usize::from(own) == index && self.ir.inst(value).args[0] == call,
            op => value == call || op == IrOp::Undef,
        };
        let leaves_x87_alike =
            !signature.results.contains(&Type::F80) || signature.results == self.function.signature.results;
        (returned.iter().enumerate().all(is_result)
            && leaves_x87_alike
            && Arguments::of(signature).stack_bytes == 0)
            .then_some(position)
    }

    pub(super) fn jump_to_sibling(&mut self, call: Value) {
        self.check_canary();
        let mut recipe = Recipe::default();
        recipe.kind.0 = Kind::Exit;
        self.pass_arguments(call, &mut recipe);
        let callee = self.ir.inst(call).args[0];
        // The address has to outlive the frame, in a register that neither is restored nor holds an argument.
        let callee = (self.direct_callee(callee))
            .unwrap_or_else(|| recipe.operand(mir::Operand::read(self.reg(callee)).fixed(R11)).into());
        recipe.push(Inst::jump(callee));
        self.out.commit(recipe);
    }

    pub(super) fn return_from_function(&mut self, results: &[Value]) {
        self.check_canary();
        let function = self.function;
        let mut recipe = Recipe::default();
        recipe.kind.0 = Kind::Exit;
        for (register, &result) in
            result_registers(results.iter().map(|&result| function.ty(result))).zip(results)
        {
            if let Some(register) = register.filter(|_| function[result].op != IrOp::Undef) {
                recipe.operand(mir::Operand::read(self.reg(result)).fixed(register));
            }
        }
        for &result in results.iter().rev().filter(|&&result| function.ty(result) == Type::F80) {
            self.x87_push(result);
        }
        recipe.push(Inst::bare(Op::Ret));
        self.out.commit(recipe);
    }
}
