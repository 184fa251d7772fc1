//! What the IR can ask for and the ST231 cannot give. Each is an error at its place in the source.

use psicc_middle::ir::{self, AddressSpace, Convention, Op, StackProtector, Thunk, ZeroedRegisters};

use super::Unsupported;

pub(super) fn check(f: &ir::Function) -> Result<(), Unsupported> {
    if let Some(what) = of_function(f) {
        return Err(Unsupported { what, loc: f.loc });
    }
    match f.placed().find_map(|value| Some((of_instruction(f, value)?, f[value].loc))) {
        Some((what, loc)) => Err(Unsupported { what, loc }),
        None => Ok(()),
    }
}

fn of_function(f: &ir::Function) -> Option<&'static str> {
    let ir::Attributes { hardening, instrumentation, realigns_stack, is_naked, .. } = &f.attributes;
    let has_thunk = |thunk: Option<Thunk>| thunk.is_some_and(|thunk| thunk != Thunk::Keep);
    let demands = [
        (hardening.stack_protector > Some(StackProtector::None), "a stack protector"),
        (hardening.stack_clash_protection == Some(true), "protection against stack clashes"),
        (hardening.branch_protection == Some(true), "control-flow protection"),
        (
            hardening.zeroed_registers.is_some_and(|which| which != ZeroedRegisters::None),
            "`zero_call_used_regs`",
        ),
        (
            has_thunk(hardening.indirect_branch) || has_thunk(hardening.function_return),
            "a thunk for indirect branches or returns",
        ),
        (instrumentation.patchable_entry.is_some_and(|entry| entry.count > 0), "`patchable_function_entry`"),
        (*realigns_stack, "realigning the stack"),
        (*is_naked, "a naked function"),
        (!f.attributes.fixed_registers.is_empty(), "setting a register aside"),
        (f.signature.convention != Convention::C, OTHER_CONVENTION),
    ];
    demands.into_iter().find_map(|(is_asked, what)| is_asked.then_some(what))
}

const OTHER_CONVENTION: &str = "a calling convention other than the ABI's";

fn of_instruction(f: &ir::Function, value: ir::Value) -> Option<&'static str> {
    match f[value].op {
        _ if f[value].operands().chain([value]).any(|value| f.ty(value).bits() > 64) => {
            Some("a vector or extended-precision value")
        }
        Op::Load(access) | Op::Store(access) if access.space != AddressSpace::GENERIC => {
            Some("a named address space")
        }
        Op::Call(signature, _) if f.signatures[signature].convention != Convention::C => {
            Some(OTHER_CONVENTION)
        }
        _ => None,
    }
}
