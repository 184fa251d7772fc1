//! The forms that a machine's own builtins take.

use psicc_middle::ir::Intrinsic;

use crate::types::Type;

#[derive(Clone, Copy)]
pub(crate) enum MachineBuiltin {
    /// Volatile assembly without arguments.
    Assembly {
        template: &'static str,
        /// Separated by blanks.
        clobbers: &'static str,
        /// The constraint and the type of its value. The type `nullptr_t` stands for `void *`.
        output: Option<(&'static str, Type)>,
    },
    /// Gives its first argument after this instruction, which stops speculation.
    SpeculationBarrier(&'static str),
    /// Puts the frame pointer and these registers on the stack, where a garbage collector finds them.
    SaveRegisters(&'static str),
    /// The address so many words above the frame pointer.
    AboveFrame(u8),
    /// A call of this function of the support library, which takes and gives nothing.
    Call(&'static str),
    /// A row of the machine's table of intrinsics, whose operands all have one type in C.
    Instruction { intrinsic: Intrinsic, operand: Type, result: Type },
    /// A question about the processor, whose argument is a string. The function knows the possible strings.
    Ask(fn(&str) -> Option<ProcessorTest>),
}

/// Tests `table[word] & mask == value` in an array of `unsigned` that the support library fills before `main`.
#[derive(Clone, Copy)]
pub(crate) struct ProcessorTest {
    pub(crate) table: &'static str,
    pub(crate) word: u8,
    pub(crate) mask: u32,
    pub(crate) value: u32,
}
