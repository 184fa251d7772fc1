//! What sanitisers and coverage add to a function.
//!
//! A check stays one instruction until the optimiser is done. It splits no block and touches no memory, so the code
//! around it is optimised much as it would be without it.

use serde::{Deserialize, Serialize};

use super::Op;

bitflags::bitflags! {
    /// The kinds of fault that code can be checked for. Each has the name that `-fsanitize=` gives it.
    #[derive(Clone, Copy, PartialEq, Eq, Debug, Default, Serialize, Deserialize)]
    pub struct Sanitizers: u32 {
        const ADDRESS = 1;
        const THREAD = 1 << 1;
        const LEAK = 1 << 2;
        const SHIFT_BASE = 1 << 3;
        const SHIFT_EXPONENT = 1 << 4;
        const INTEGER_DIVIDE_BY_ZERO = 1 << 5;
        const UNREACHABLE = 1 << 6;
        const VLA_BOUND = 1 << 7;
        const NULL = 1 << 8;
        const SIGNED_INTEGER_OVERFLOW = 1 << 9;
        const BOUNDS = 1 << 10;
        const ALIGNMENT = 1 << 11;
        const OBJECT_SIZE = 1 << 12;
        const NONNULL_ATTRIBUTE = 1 << 13;
        const RETURNS_NONNULL_ATTRIBUTE = 1 << 14;
        const BOOL = 1 << 15;
        const POINTER_OVERFLOW = 1 << 16;
        const BUILTIN = 1 << 17;
        const BOUNDS_STRICT = 1 << 18;
        const FLOAT_DIVIDE_BY_ZERO = 1 << 19;
        const FLOAT_CAST_OVERFLOW = 1 << 20;
        const POINTER_COMPARE = 1 << 21;
        const POINTER_SUBTRACT = 1 << 22;
    }
}

bitflags::bitflags! {
    /// The ways in which code can say where it is.
    #[derive(Clone, Copy, PartialEq, Eq, Debug, Default, Serialize, Deserialize)]
    pub struct Hooks: u16 {
        /// `--coverage`.
        const LINES = 1;
        /// `-finstrument-functions`.
        const ENTRY_AND_EXIT = 1 << 1;
        /// `-pg`.
        const MCOUNT = 1 << 2;
        /// This and the rest have the names that `-fsanitize-coverage=` gives them.
        const TRACE_PC = 1 << 3;
        const TRACE_PC_GUARD = 1 << 4;
        const INLINE_8BIT_COUNTERS = 1 << 5;
        const TRACE_CMP = 1 << 6;
        const PC_TABLE = 1 << 7;
        const INDIRECT_CALLS = 1 << 8;
        const TRACE_DIV = 1 << 9;
    }
}

impl Hooks {
    pub const FOR_FUZZERS: Hooks =
        Self::all().difference(Self::LINES.union(Self::ENTRY_AND_EXIT).union(Self::MCOUNT));
}

impl Sanitizers {
    /// `-fsanitize=undefined`.
    pub const UNDEFINED: Sanitizers =
        Self::from_bits_retain(Self::BOUNDS_STRICT.bits() - Self::SHIFT_BASE.bits());
    /// All that libubsan reports.
    pub const OF_UBSAN: Sanitizers =
        Self::from_bits_retain(Self::POINTER_COMPARE.bits() - Self::SHIFT_BASE.bits());

    /// What one name in a list of sanitisers stands for.
    pub fn named(name: &str) -> Option<Sanitizers> {
        match name {
            "all" => Some(Self::all()),
            "undefined" => Some(Self::UNDEFINED),
            "shift" => Some(Self::SHIFT_BASE | Self::SHIFT_EXPONENT),
            // Only C++ has these faults.
            "enum" | "return" | "vptr" => Some(Self::empty()),
            _ if name.bytes().all(|byte| byte.is_ascii_lowercase() || byte == b'-') => {
                Self::from_name(&name.to_uppercase().replace('-', "_"))
            }
            _ => None,
        }
    }
}

/// The details of [`Op::Check`]. Its first operand is the *reporter*, a function that is called with the site and
/// with the two values that the test names.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Serialize, Deserialize)]
pub struct Check {
    pub test: Test,
    pub outcome: Outcome,
    /// Tells the reporter which check this is.
    pub site: u32,
}

/// What fails a check. Each describes the operands after the reporter.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Serialize, Deserialize)]
pub enum Test {
    /// A predicate is true. Up to two values follow it, for the reporter.
    Predicate,
    /// The signed sum of two integers does not fit their type.
    Sum,
    Difference,
    Product,
    /// A pointer plus a signed offset wraps around. The reporter is given the pointer and the sum.
    Advance,
    /// A pointer is null, is not aligned to two to this power, or has fewer than `size` bytes of its object after
    /// it. The last counts only where the optimiser finds the object.
    Pointer {
        non_null: bool,
        align_log2: u8,
        size: u16,
    },
}

impl Test {
    /// The operation whose overflow it tests.
    pub(crate) fn arithmetic(self) -> Option<Op> {
        match self {
            Test::Sum => Some(Op::Add),
            Test::Difference => Some(Op::Sub),
            Test::Product => Some(Op::Mul),
            _ => None,
        }
    }
}

/// What becomes of a program that fails a check.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Serialize, Deserialize)]
pub enum Outcome {
    /// It goes on when the reporter returns, which has the machine's convention for failed checks.
    Recover,
    /// The same, but the reporter is an ordinary function.
    Call,
    /// The reporter does not return.
    Abort,
    /// It traps, and the reporter is null.
    Trap,
}

/// The details of [`Op::Probe`].
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Serialize, Deserialize)]
pub struct Probe {
    /// Added to the address operand.
    pub offset: i32,
    pub size: u8,
    /// The sum is a multiple of two to this power.
    pub align_log2: u8,
    pub writes: bool,
    pub recovers: bool,
}

/// What [`Op::Mark`] says.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Serialize, Deserialize)]
pub enum Mark {
    /// The variable in a slot comes into scope. The operands are the slot and a string that names the variable.
    Begin,
    /// The variable in a slot goes out of scope.
    End,
    /// The block runs code of the line that is the instruction's location.
    Line,
}

impl Op {
    /// Whether it must run before the instructions after it, since they may fault where it fails.
    #[inline]
    pub(crate) fn is_protective(self) -> bool {
        matches!(self, Op::Probe(_) | Op::Check(Check { test: Test::Predicate | Test::Pointer { .. }, .. }))
    }
}
