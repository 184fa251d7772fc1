//! The builtins that lowering has to know.
//!
//! All others are gone by now: folded, rewritten into plain expressions, or made calls of the library
//! function that they stand for. Each description gives the arguments in brackets.

use super::BinaryOp;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Builtin {
    /// `[address of the va_list]`
    VaStart,
    /// `[address of the va_list]`; the node's type is the type to fetch.
    VaArg,
    /// `[address of the destination, address of the source]`
    VaCopy,
    /// `__builtin_va_arg_pack`: as the last argument of a call, all the variable arguments of this function.
    ForwardedArguments,
    /// How many those are, as an `int`.
    ForwardedCount,
    /// `[size, constant alignment in bytes]`
    Alloca,
    /// `[value, the constant that it probably equals]`, both `long`; gives the value.
    Expect,
    /// `[long]`, giving an `int`: whether the optimiser finds it to be a constant.
    IsConstant,
    /// `[pointer]`: what the optimiser finds of its object's size. The kind is gcc's, plus 4 if the answer need
    /// not be a constant.
    ObjectSize(u8),
    Unreachable,
    Trap,
    /// `[unsigned integer]`, giving an `int`; undefined for zero.
    LeadingZeros,
    /// As `LeadingZeros`.
    TrailingZeros,
    /// `[unsigned integer]`, giving an `int`.
    PopCount,
    /// `[unsigned integer]` of the node's type.
    ByteSwap,
    /// `[a, b, pointer]`: stores the wrapped result of adding, subtracting or multiplying, and gives a `bool`
    /// that says whether it differs from the exact one. The three integer types may all differ.
    Overflow(BinaryOp),
    /// `[real floating]` of the node's type.
    FloatAbs,
    /// `[magnitude, sign]`, both of the node's type.
    CopySign,
    /// `[real floating]`, giving an `int`, 0 or 1.
    SignBit,
    /// `[constant level]`
    FrameAddress,
    /// `[constant level]`
    ReturnAddress,
    /// `[address, constant: for writing, constant: locality 0 to 3]`
    Prefetch,
    /// `[pointer to an object]`
    ClearPadding,
    /// `[buffer of five words]`, giving an `int`: `__builtin_setjmp`.
    SetJump,
    /// `[buffer]`: makes its `SetJump` give 1.
    LongJump,
    /// `[address of an inner function]`: fills its record, and gives the address of that.
    Enclose,
    /// `[pointer]`. The atomic operations work on the pointee, of any complete type.
    AtomicLoad(MemoryOrder),
    /// `[pointer, value]`
    AtomicStore(MemoryOrder),
    /// `[pointer, value]`, giving the old value.
    AtomicExchange(MemoryOrder),
    /// `[pointer, pointer to the expected value, desired value]`, giving a `bool`. A failure writes the value
    /// that it found over the expected one. It never fails spuriously.
    AtomicCompareExchange(MemoryOrder),
    /// `[pointer, operand]` on an integer or a pointer; the operand has that type, and is not scaled.
    AtomicUpdate {
        op: AtomicOp,
        order: MemoryOrder,
        yields_old: bool,
    },
    ThreadFence(MemoryOrder),
    /// Orders the compiler's accesses, and is no instruction.
    SignalFence,
    /// `[a, b, constant index for each lane of the result]`: picks from the lanes of `a` followed by those of
    /// `b`, which have one type. Short shuffles by a mask have become this, or lane accesses.
    Shuffle,
    /// `[a, b, mask]`: as `Shuffle`, with the indices in a vector, each modulo twice the number of lanes.
    ShuffleByMask,
    /// `[vector]`: converts each lane to the element type of the node, as a cast would.
    ConvertVector,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum AtomicOp {
    Add,
    Subtract,
    And,
    Or,
    Xor,
    Nand,
}

/// `consume` has become `Acquire`, and an order that is not a constant, `SequentiallyConsistent`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum MemoryOrder {
    Relaxed,
    Acquire,
    Release,
    AcquireRelease,
    SequentiallyConsistent,
}
