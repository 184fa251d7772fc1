//! The primitives of x86-64, as assembly.
//!
//! The buffer of `__builtin_setjmp` is gcc's, so that either compiler's code can jump to the other's. It holds
//! the frame pointer, the address to resume at, the shadow stack pointer if returns are protected, and the
//! stack pointer. No other register survives the jump.

use psicc_middle::ir::{Asm, AsmOperand, AsmPlace, FeatureSet, Type};
use psicc_middle::machine::x86_64::features::{CX16, SSE};

use rustc_apfloat::Round;

use crate::target::Primitive;

/// Pops the shadow stack back to where the buffer says, at most 255 entries at a time. Where there is no
/// shadow stack, `rdsspq` does nothing.
const UNWIND_SHADOW_STACK: &str = "xorl %%eax, %%eax; rdsspq %%rax; testq %%rax, %%rax; jz 2f
movq 16(%0), %%rcx; subq %%rax, %%rcx; shrq $3, %%rcx
1: movl $255, %%eax; cmpq %%rax, %%rcx; cmovbq %%rcx, %%rax; incsspq %%rax; subq %%rax, %%rcx; jnz 1b
2: ";

/// `endbr64; leaq -11(%rip), %r10; jmp *7(%rip)`, and `int3` up to the next word.
pub(super) const TRAMPOLINE: &[u8] =
    b"\xf3\x0f\x1e\xfa\x4c\x8d\x15\xf5\xff\xff\xff\xff\x25\x07\0\0\0\xcc\xcc\xcc\xcc\xcc\xcc\xcc";

/// Sets the rounding modes to those in `edi`, and leaves the old ones in `eax`. Each unit's mode has the place in
/// those that it has in its own control word. The other bits of the control words stay.
const EXCHANGE_ROUNDING: &str = "fnstcw (%%rsi); stmxcsr 4(%%rsi)
movl (%%rsi), %%eax; andl $0xc00, %%eax; movl 4(%%rsi), %%ecx; andl $0x6000, %%ecx; orl %%ecx, %%eax
movl %%edi, %%ecx; xorl %%eax, %%ecx; andl $0xc00, %%ecx; xorl %%ecx, (%%rsi)
movl %%edi, %%ecx; xorl %%eax, %%ecx; andl $0x6000, %%ecx; xorl %%ecx, 4(%%rsi)
fldcw (%%rsi); ldmxcsr 4(%%rsi)";

fn operands(registers: &str, ty: Type) -> Vec<AsmOperand> {
    let operand =
        |name: &str| AsmOperand { place: AsmPlace::Register(name.into()), ty, early_clobber: false };
    registers.split(' ').map(operand).collect()
}

pub(super) fn code_of(primitive: Primitive, features: FeatureSet) -> Option<Asm> {
    let names = |names: &str| names.split(' ').map(Box::from).collect::<Vec<_>>();
    Some(match primitive {
        Primitive::SetJump { has_shadow_stack } => {
            let save_stack = match has_shadow_stack {
                true => "xorl %%eax, %%eax; rdsspq %%rax; movq %%rax, 16(%3); movq %%rsp, 24(%3)",
                false => "movq %%rsp, 16(%3)",
            };
            let template = format!(
                "movq %4, (%3); leaq 1f(%%rip), %%rax; movq %%rax, 8(%3); {save_stack}
                xorl %%eax, %%eax; jmp 2f
                1: endbr64; movl $1, %%eax
                2:"
            );
            let mut clobbers = names("rbx rcx rdx r8 r9 r10 r11 r12 r13 r14 r15");
            clobbers.extend(
                (0..16).filter(|_| features.contains(SSE)).map(|number| format!("xmm{number}").into()),
            );
            // The registers of the inputs are outputs too, since they are lost with the others.
            let outputs = [operands("rax", Type::I32), operands("rdi rsi", Type::I64)].concat();

            Asm { template, outputs, inputs: operands("rdi rsi", Type::I64), clobbers, ..Asm::default() }
        }
        Primitive::LongJump { has_shadow_stack } => {
            let (first, offset) = if has_shadow_stack { (UNWIND_SHADOW_STACK, 24) } else { ("", 16) };
            let template =
                format!("{first}movq 8(%0), %%rax; movq (%0), %%rbp; movq {offset}(%0), %%rsp; jmp *%%rax");
            Asm { template, inputs: operands("rdi", Type::I64), clobbers: names("rax rcx"), ..Asm::default() }
        }
        Primitive::CompareExchangePair if features.contains(CX16) => Asm {
            template: "lock cmpxchg16b (%2)".to_owned(),
            outputs: operands("rax rdx", Type::I64),
            inputs: operands("rsi rax rdx rbx rcx", Type::I64),
            ..Asm::default()
        },
        Primitive::CompareExchangePair => return None,
        Primitive::SetRounding(mode) => {
            let modes =
                [Round::NearestTiesToEven, Round::TowardNegative, Round::TowardPositive, Round::TowardZero];
            let bits = modes.iter().position(|&known| known == mode)?;
            Asm {
                template: format!("movl ${}, %%edi; {EXCHANGE_ROUNDING}", bits << 10 | bits << 13),
                outputs: operands("rax", Type::I32),
                inputs: operands("rsi", Type::I64),
                clobbers: names("rcx rdi"),
                ..Asm::default()
            }
        }
        Primitive::RestoreRounding => Asm {
            template: EXCHANGE_ROUNDING.to_owned(),
            outputs: operands("rax", Type::I32),
            inputs: [operands("rsi", Type::I64), operands("rdi", Type::I32)].concat(),
            clobbers: names("rcx"),
            ..Asm::default()
        },
    })
}
