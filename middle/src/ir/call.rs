//! The ways out of the IR: calls and inline assembly.

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::Type;

/// How an argument travels. The front end has already cut aggregates into scalars or sent them to memory,
/// and has widened integers to at least 32 bits.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Serialize, Deserialize)]
pub enum Passing {
    /// In the next register of its class, or on the stack when there is none.
    Direct,
    /// As `Direct`, but starting at an even argument slot: the first word of a large ST231 argument.
    EvenSlot,
    /// The operand is the address of bytes that the call copies to the argument area. The callee's
    /// parameter is the address of the copy, which it may change.
    Copy { size: u32, align: u32 },
    /// The address where the callee leaves a result that fits no registers. Where the ABI wants that
    /// address returned too, it is an ordinary result.
    ResultAddress,
    /// In a register that no other argument takes. Only a trampoline passes it, so it stands in no call.
    StaticChain,
    /// On the stack even if there is a register: a word of a small aggregate that the ABI sends to memory.
    OnStack,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Serialize, Deserialize)]
pub struct Param {
    pub ty: Type,
    pub passing: Passing,
    /// While the function runs, memory that is changed and reached through this pointer is reached
    /// through it alone. Only a definition's signature says so.
    pub restrict: bool,
}

impl Param {
    pub fn direct(ty: Type) -> Param {
        Param { ty, passing: Passing::Direct, restrict: false }
    }
}

/// What a function takes and gives. A call's own signature lists all of its arguments, variadic ones too.
#[derive(Clone, PartialEq, Eq, Hash, Debug, Default, Serialize, Deserialize)]
pub struct Signature {
    pub params: SmallVec<[Param; 4]>,
    /// Each goes in the next result register of its class.
    pub results: SmallVec<[Type; 2]>,
    /// The callee takes variable arguments or, at a call without a prototype, may do so.
    pub variadic: bool,
    pub convention: Convention,
    /// At a call: the result points to the start of an object of this size.
    pub allocation: Option<AllocationSize>,
}

impl Signature {
    /// The indices of the parameters that are the addresses of bytes to copy.
    pub(crate) fn copied(&self) -> impl Iterator<Item = u32> + '_ {
        let is_copied = |param: &Param| matches!(param.passing, Passing::Copy { .. });
        (0..).zip(&self.params).filter(move |(_, param)| is_copied(param)).map(|(index, _)| index)
    }
}

/// Which registers carry a call's arguments, and which outlive it.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Default, Serialize, Deserialize)]
pub enum Convention {
    /// The target's ABI.
    #[default]
    C,
    /// As `C`, but the callee keeps every register that carries no result.
    PreserveAll,
    /// The callee keeps no register.
    PreserveNone,
    /// Microsoft's, on a target that has one.
    Microsoft,
    /// As `C`, but the callee keeps no register, and so more of them carry arguments. It is for local functions.
    CallerSaved,
}

/// A size in bytes as the product of one or two arguments, given by their indices among the parameters.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Serialize, Deserialize)]
pub struct AllocationSize {
    pub size: u8,
    pub count: Option<u8>,
}

bitflags::bitflags! {
    /// What is known of a callee.
    #[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Default, Serialize, Deserialize)]
    pub struct CallFlags: u16 {
        /// It changes no memory that the caller can see, and it returns: GNU C's `pure`.
        const NO_WRITE = 1;
        /// It reads no memory that can change. With `NO_WRITE` this is GNU C's `const`.
        const NO_READ = 1 << 1;
        const NO_RETURN = 1 << 2;
        const RETURNS_TWICE = 1 << 3;
        const COLD = 1 << 4;
        /// It returns an address that no other pointer holds, as `malloc` does.
        const ALLOCATES = 1 << 5;
        /// It is the C library's function of that name, and may be treated as such.
        const LIBRARY = 1 << 6;
        /// Set by the optimiser: the caller returns what this call does, and its frame is dead by now.
        const TAIL = 1 << 7;
        /// The source demands that it become a `TAIL` call, at every level. Its results are returned as they are.
        const MUST_TAIL = 1 << 8;
        /// An exception that unwinds out of the callee comes back as a return. The call has one more result
        /// than the callee, the last: null, or the exception, and then the other results are poison.
        const CATCHES = 1 << 9;
        /// The callee is `const`, and has variants for vectors whose results are good enough for this caller.
        const HAS_VARIANTS = 1 << 10;
        /// Under branch protection, the callee need not be marked as the target of an indirect call.
        const UNTRACKED = 1 << 11;
        /// It may come back by an indirect jump, so under branch protection the place after it is marked.
        const RETURNS_INDIRECTLY = 1 << 12;
    }
}

/// Where an operand of inline assembly has to be.
#[derive(Clone, PartialEq, Eq, Hash, Debug, Serialize, Deserialize)]
pub enum AsmPlace {
    /// Any register of the class that this constraint letter names (`r`, `q`, `Q`, `x`, `t`, `u`, ...).
    Class(char),
    /// As `Class`, or a stack slot where registers are short.
    ClassOrMemory(char),
    /// The register of this name, as in `rax` or `xmm3`.
    Register(Box<str>),
    /// An input that shares the register of the output with this index.
    Tied(u8),
    /// An input that is an address; the template sees the memory there. Memory outputs are such inputs.
    Memory,
    /// An input that must be a constant or a symbol's address once the optimiser is done.
    Immediate,
}

#[derive(Clone, PartialEq, Eq, Hash, Debug, Serialize, Deserialize)]
pub struct AsmOperand {
    pub place: AsmPlace,
    pub ty: Type,
    /// For an output: it is written before the last input is read.
    pub early_clobber: bool,
}

/// Inline assembly. Its inputs are the instruction's operands, and `result`s pick up its outputs.
#[derive(Clone, PartialEq, Eq, Hash, Debug, Default, Serialize, Deserialize)]
pub struct Asm {
    /// GNU syntax, with every operand by number: the outputs first, then the inputs.
    pub template: String,
    pub outputs: Vec<AsmOperand>,
    pub inputs: Vec<AsmOperand>,
    /// Names of registers.
    pub clobbers: Vec<Box<str>>,
    /// The source says to take it for one instruction, however long it is: `asm inline`.
    pub is_small: bool,
    /// The template is in the second of the machine's two syntaxes, which on x86-64 is Intel's.
    pub is_second_dialect: bool,
}

impl Asm {
    /// How many instructions it is taken for. As in gcc, that is its lines.
    pub(crate) fn size(&self) -> usize {
        let lines = self.template.split(['\n', ';']).filter(|line| !line.trim().is_empty());
        if self.is_small { 1 } else { lines.count() }
    }
}
