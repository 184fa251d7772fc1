//! What guards a function's exits and indirect branches: cleared registers, and thunks.
//!
//! A thunk is Turner's *retpoline* (2018). It makes a branch by overwriting a return address, and leaves the
//! processor's prediction of that return spinning in a harmless loop.

use psicc_middle::ir::{Module, Thunk, Type, ZeroedRegisters};
use psicc_middle::machine::x86_64::features;
use psicc_middle::machine::x86_64::simd::Simd;

use super::asm::{Access, Address, Inst, Item, Op, Operand, Size};
use super::convention;
use super::registers::{
    self, CALLEE_SAVED, EXTENDED, GENERAL, R11, VECTOR, is_general, is_mask, is_upper, st,
};
use crate::Options;
use crate::emit::Pool;
use crate::mir::{self, Function, PReg, Place, RegSet};
use crate::options::FunctionOptions;
use crate::target::Context;

const RETURN_THUNK: &str = "__x86_return_thunk";

/// By the numbers of the general registers.
const BRANCH_THUNKS: [&str; 16] = {
    macro_rules! named {
        ($($register:ident)*) => { [$(concat!("__x86_indirect_thunk_", stringify!($register))),*] };
    }
    named!(rax rcx rdx rbx rsp rbp rsi rdi r8 r9 r10 r11 r12 r13 r14 r15)
};

/// The registers to clear before a function returns, unless they hold its results.
#[derive(Clone, Copy, Default)]
pub(super) struct Cleared {
    registers: RegSet,
    /// How many of the x87's.
    x87: usize,
}

impl Cleared {
    pub(super) fn of(function: &Function, context: &Context) -> Cleared {
        let ZeroedRegisters::Some { used, general, arguments } = context.options.zeroed_registers else {
            return Cleared::default();
        };
        let (signature, has) =
            (&context.function.signature, |feature| context.options.features.contains(feature));
        let mut registers = if general || !has(features::SSE) { GENERAL } else { GENERAL | VECTOR };
        if !general && has(features::AVX512F) {
            registers |= EXTENDED;
        }
        registers -= convention::preserved(signature) | (function.reserved & CALLEE_SAVED);
        if arguments {
            registers &= convention::argument_registers(signature.convention);
        }
        if used {
            registers &= mentioned(function);
        }
        let computes_on_x87 = || context.function.insts.values().any(|inst| inst.ty == Type::F80);
        let clears_x87 = !general && !arguments && has(features::X87) && (!used || computes_on_x87());
        let x87_results = signature.results.iter().filter(|&&ty| ty == Type::F80).count();
        Cleared { registers, x87: if clears_x87 { 8 - x87_results } else { 0 } }
    }

    pub(super) fn clear_before(self, exit: &mir::Inst, out: &mut Vec<Item>) {
        out.extend(std::iter::repeat_n(Inst::bare(Op::Fldz).into(), self.x87));
        out.extend(std::iter::repeat_n(Inst::unary(Op::Fstp, Size::Long, st(0)).into(), self.x87));
        for register in (self.registers - exit.uses().map(mir::Operand::reg).collect()).iter() {
            out.push(Item::Inst(match register {
                _ if is_general(register) => Inst::binary(Op::Xor, Size::Long, register, register),
                _ if is_mask(register) => Inst::on_itself(Simd::Kxorw, Size::Ymm, register),
                _ if is_upper(register) => Inst::on_itself(Simd::Vpxord, Size::Zmm, register),
                _ => Inst::on_itself(Simd::Xorps, Size::Xmm, register),
            }));
        }
    }
}

/// The registers that the function itself reads or writes.
fn mentioned(function: &Function) -> RegSet {
    let insts = function.blocks.values().flat_map(|block| &block.insts);
    insts.fold(RegSet::EMPTY, |all, inst| {
        let places = inst.operands.iter().filter_map(mir::Operand::place);
        let own: RegSet = places
            .filter_map(|place| if let Place::Reg(register) = place { Some(register) } else { None })
            .collect();
        all | own | if inst.is_call() { RegSet::EMPTY } else { inst.clobbers }
    })
}

/// Jumps to the address in `register`, or without one returns.
fn retpoline(register: Option<PReg>) -> String {
    let redirect = match register {
        Some(register) => format!("mov %{}, (%rsp)", registers::name(register, Size::Quad)),
        None => "lea 8(%rsp), %rsp".into(),
    };
    format!("call 9992f\n9991:\tpause\n\tlfence\n\tjmp 9991b\n9992:\t{redirect}\n\tret")
}

/// Writes a call, a jump or a return, by way of a thunk if the function asks for that.
pub(super) fn transfer(mut inst: Inst, pool: &mut Pool, options: &FunctionOptions, out: &mut Vec<Item>) {
    let (thunk, register) = match (inst.op, inst.operands[0]) {
        (Op::Ret, _) => (options.function_return, None),
        (_, Operand::Reg(register)) => (options.indirect_branch, Some(register)),
        (_, Operand::Mem(Address { access: Access::DescriptorCall, .. })) => (Thunk::Keep, None),
        // Only a call or the function's last jump reads its target from memory, so `r11` is free.
        (_, Operand::Mem(address)) if options.branches_through_registers() => {
            out.push(Inst::binary(Op::Mov, Size::Quad, R11, address).into());
            inst.operands[0] = R11.into();
            (options.indirect_branch, Some(R11))
        }
        _ => (Thunk::Keep, None),
    };
    let is_indirect = matches!(inst.operands[0], Operand::Reg(_) | Operand::Mem(_));
    let (after_returns, after_jumps) = options.module.traps_after;
    let needs_trap = if inst.op == Op::Ret {
        after_returns && thunk == Thunk::Keep
    } else {
        after_jumps && is_indirect && inst.op == Op::Jmp
    };
    match thunk {
        Thunk::Keep => {}
        Thunk::Inline if inst.op == Op::Call => {
            return out.push(Item::Verbatim(format!(
                "jmp 9994f\n9993:\t{}\n9994:\tcall 9993b",
                retpoline(register)
            )));
        }
        Thunk::Inline => return out.push(Item::Verbatim(retpoline(register))),
        Thunk::Shared | Thunk::Extern => {
            if options.module.pads_thunk_calls && register.is_some_and(|register| register.index() >= 8) {
                out.push(Item::Verbatim("cs".into()));
            }
            let name =
                pool.routine(register.map_or(RETURN_THUNK, |register| BRANCH_THUNKS[register.index()]));
            inst = Inst::unary(
                if inst.op == Op::Call { Op::Call } else { Op::Jmp },
                Size::Quad,
                Operand::Target(name),
            );
        }
    }
    out.push(inst.into());
    out.extend(needs_trap.then(|| Inst::bare(Op::Int3).into()));
}

/// Defines the thunks that the module's functions may call, each in a group of which the linker keeps one.
pub(super) fn define_shared_thunks(module: &mut Module, options: &Options) {
    let (mut branches, mut returns) = (false, false);
    for function in &module.functions {
        let options = FunctionOptions::new(options, &function.attributes);
        branches |= options.indirect_branch == Thunk::Shared;
        returns |= options.function_return == Thunk::Shared;
    }
    let for_branches =
        GENERAL.iter().filter(|_| branches).map(|register| (BRANCH_THUNKS[register.index()], Some(register)));
    module.assembly.extend(for_branches.chain(returns.then_some((RETURN_THUNK, None))).map(
        |(name, register)| {
            let section = format!(".section .text.{name},\"axG\",@progbits,{name},comdat");
            let symbol = format!(".globl {name}\n\t.hidden {name}\n\t.type {name}, @function");
            format!("\t{section}\n\t{symbol}\n{name}:\n\t{}\n\t.size {name}, .-{name}", retpoline(register))
        },
    ));
}
