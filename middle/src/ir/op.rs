//! The operations, and the one table of their names, shapes and effects.
//!
//! Arithmetic works lane by lane on vectors and wraps, unless [`InstFlags`](super::InstFlags) promise that
//! it does not. A broken promise, a shift by the width or more, and a float that does not fit the integer
//! it is converted to give *poison*: a value that may be computed and dropped, but spreads to whatever
//! uses it and must not decide a branch, an address or an effect.

use serde::{Deserialize, Serialize};

use super::{
    Access, AsmId, Bulk, CallFlags, Check, FloatCond, IntCond, Intrinsic, Label, Mark, Ordering, Probe,
    RmwOp, SignatureId, Slot, SwitchId, Symbol, WideId,
};

/// How likely a branch is to go to its first successor, where the source or a profile says so.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Default, Serialize, Deserialize)]
pub struct Odds(u16);

impl Odds {
    pub const UNKNOWN: Odds = Odds(0);
    /// What `__builtin_expect` stands for.
    pub const LIKELY: Odds = Odds(62_260);
    pub const UNLIKELY: Odds = Odds::LIKELY.inverted();
    const SCALE: f32 = 65_536.0;

    pub fn new(probability: f32) -> Odds {
        Odds(((probability * Self::SCALE).round() as u16).max(1))
    }

    pub fn probability(self) -> Option<f32> {
        (self != Self::UNKNOWN).then(|| f32::from(self.0) / Self::SCALE)
    }

    /// The odds of the other successor.
    pub const fn inverted(self) -> Odds {
        Odds(self.0.wrapping_neg())
    }
}

/// How an operation's operands and result are typed.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Shape {
    /// No operands, and in no block.
    Floating,
    /// One integer operand, of the result's type.
    IntUnary,
    /// Two integer operands, of the result's type.
    IntBinary,
    /// A value of the result's type and a count. The count has the same type, or is one `i32` for all lanes of a vector.
    Shift,
    FloatUnary,
    FloatBinary,
    FloatTernary,
    /// Two operands of one type, giving [`Type::comparison`](super::Type::comparison) or a mask.
    Compare,
    /// Two scalar integers of one type, giving the predicate that a result does not fit it.
    Overflow,
    /// One operand, of another type than the result. Vectors convert lane by lane.
    Convert,
    /// Two integer vectors of one type, giving one of the same size with other lanes.
    Regroup,
    /// As the operation's own comment says.
    Special,
    /// Ends a block.
    Terminator,
}

bitflags::bitflags! {
    #[derive(Clone, Copy, PartialEq, Eq, Debug)]
    pub struct Effects: u8 {
        const READS = 1;
        const WRITES = 1 << 1;
        /// It may fault or raise a floating-point exception, so it must not run where the program would not have run it.
        const TRAPS = 1 << 2;
        /// It stays even if nothing uses its result.
        const KEPT = 1 << 3;
        /// It means something only where it stands.
        const PINNED = 1 << 4;
    }
}

/// An operation's row in the table.
#[derive(Debug)]
pub struct OpInfo {
    pub name: &'static str,
    pub shape: Shape,
    /// The worst case. [`Inst::effects`](super::Inst::effects) knows better for a given instruction.
    pub effects: Effects,
}

macro_rules! operations {
    ($($(#[$doc:meta])* $op:ident $(($($payload:ty),*))? = $name:literal, $shape:ident $(, $effect:ident)*;)*) => {
        #[derive(Clone, Copy, Eq, Hash, Debug, Serialize, Deserialize)]
        #[allow(clippy::derived_hash_with_manual_eq, reason = "the equality is the derived one")]
        pub enum Op {
            $($(#[$doc])* $op $(($($payload),*))?,)*
        }

        /// The derived comparison is too large to be inlined. This one costs a byte's worth against a plain operation.
        impl PartialEq for Op {
            #[inline(always)]
            fn eq(&self, other: &Op) -> bool {
                std::mem::discriminant(self) == std::mem::discriminant(other)
                    && (other.is_plain() || self.carries_same(other))
            }
        }

        impl Op {
            #[inline(always)]
            fn is_plain(&self) -> bool {
                match self {
                    $(Op::$op { .. } => const { operations!(@plain $op $($($payload)*)?).is_some() },)*
                }
            }

            fn carries_same(&self, other: &Op) -> bool {
                match self {
                    $(Op::$op { .. } => operations!(@same self, other, $op $($(, $payload)*)?),)*
                }
            }

            #[inline(always)]
            pub fn info(self) -> &'static OpInfo {
                match self {
                    $(Op::$op { .. } => const {
                        &OpInfo { name: $name, shape: Shape::$shape, effects: Effects::empty()$(.union(Effects::$effect))* }
                    },)*
                }
            }

            /// The operation of this name, if it carries nothing but its name.
            pub fn plain(name: &str) -> Option<Op> {
                match name {
                    $($name => operations!(@plain $op $($($payload)*)?),)*
                    _ => None,
                }
            }
        }
    };
    (@plain $op:ident) => { Some(Op::$op) };
    (@plain $op:ident $($payload:ty)+) => { None::<Op> };
    (@same $x:ident, $y:ident, $op:ident) => { true };
    (@same $x:ident, $y:ident, $op:ident, $a:ty) => { matches!(($x, $y), (Op::$op(a), Op::$op(b)) if a == b) };
    (@same $x:ident, $y:ident, $op:ident, $a:ty, $b:ty) => {
        matches!(($x, $y), (Op::$op(a, c), Op::$op(b, d)) if a == b && c == d)
    };
}

operations! {
    /// The bits of a scalar of at most 64 bits, as [`Type::normalize`](super::Type::normalize) leaves them.
    Const(i64) = "const", Floating;
    /// The bytes of a vector or an `f80`.
    Wide(WideId) = "wide", Floating;
    /// Any bits at all, perhaps different ones at each use.
    Undef = "undef", Floating;
    Param(u32) = "param", Floating;
    /// The address of a symbol (for a thread-local one, in this thread) plus an offset.
    Global(Symbol, i64) = "global", Floating;
    /// The address of a slot.
    Slot(Slot) = "slot", Floating;
    /// The address of a label, for `indirect`.
    Label(Label) = "label", Floating;

    Add = "add", IntBinary;
    Sub = "sub", IntBinary;
    Mul = "mul", IntBinary;
    /// The upper half of the double-width signed product.
    SMulHigh = "smulh", IntBinary;
    UMulHigh = "umulh", IntBinary;
    SDiv = "sdiv", IntBinary, TRAPS;
    UDiv = "udiv", IntBinary, TRAPS;
    SRem = "srem", IntBinary, TRAPS;
    URem = "urem", IntBinary, TRAPS;
    /// Like `or`, `xor` and `not`, also on predicates. There a false operand makes `and` false, and a true
    /// one makes `or` true, even if the other is poison.
    And = "and", IntBinary;
    Or = "or", IntBinary;
    Xor = "xor", IntBinary;
    SMin = "smin", IntBinary;
    SMax = "smax", IntBinary;
    UMin = "umin", IntBinary;
    UMax = "umax", IntBinary;
    /// These four give the nearest number that the type has.
    SAddSat = "sadd_sat", IntBinary;
    UAddSat = "uadd_sat", IntBinary;
    SSubSat = "ssub_sat", IntBinary;
    USubSat = "usub_sat", IntBinary;
    /// Half the sum, rounded up.
    UAverage = "uaverage", IntBinary;
    Shl = "shl", Shift;
    LShr = "lshr", Shift;
    AShr = "ashr", Shift;
    /// Scalars only. The count is taken modulo the width.
    RotateLeft = "rotl", Shift;
    RotateRight = "rotr", Shift;
    Neg = "neg", IntUnary;
    Not = "not", IntUnary;
    /// Leading zeros of an `i32` or `i64`. Poison for zero.
    Clz = "clz", IntUnary;
    /// Trailing zeros of an `i32` or `i64`. Poison for zero.
    Ctz = "ctz", IntUnary;
    /// Of an `i32` or `i64`.
    Popcount = "popcount", IntUnary;
    /// Of an `i16`, `i32` or `i64`.
    ByteSwap = "bswap", IntUnary;
    /// An address plus an offset in bytes. The sum points into the same object as the first operand.
    PtrAdd = "ptradd", IntBinary;

    FAdd = "fadd", FloatBinary, TRAPS;
    FSub = "fsub", FloatBinary, TRAPS;
    FMul = "fmul", FloatBinary, TRAPS;
    FDiv = "fdiv", FloatBinary, TRAPS;
    /// The product of two plus the third, rounded once.
    Fma = "fma", FloatTernary, TRAPS;
    FNeg = "fneg", FloatUnary;
    FAbs = "fabs", FloatUnary;
    FSqrt = "fsqrt", FloatUnary, TRAPS;

    ICmp(IntCond) = "icmp", Compare;
    FCmp(FloatCond) = "fcmp", Compare, TRAPS;

    SAddOverflows = "sadd_overflows", Overflow;
    UAddOverflows = "uadd_overflows", Overflow;
    SSubOverflows = "ssub_overflows", Overflow;
    USubOverflows = "usub_overflows", Overflow;
    SMulOverflows = "smul_overflows", Overflow;
    UMulOverflows = "umul_overflows", Overflow;

    /// To a narrower integer, never to a predicate.
    Trunc = "trunc", Convert;
    /// From a narrower integer, or from a predicate to 0 or 1.
    ZExt = "zext", Convert;
    /// From a narrower integer or from a mask, never from a scalar predicate.
    SExt = "sext", Convert;
    /// Between floating-point types.
    FConvert = "fconvert", Convert, TRAPS;
    /// The integers of these four are `i32` or `i64`.
    SIntToFloat = "sitofp", Convert, TRAPS;
    UIntToFloat = "uitofp", Convert, TRAPS;
    FloatToSInt = "fptosi", Convert, TRAPS;
    FloatToUInt = "fptoui", Convert, TRAPS;
    /// The same bits as another type of the same size.
    Bitcast = "bitcast", Convert;

    /// A vector with the operand in every lane.
    Splat = "splat", Convert;
    ExtractLane(u8) = "extract", Convert;
    /// A vector, and the new value of one lane.
    InsertLane(u8) = "insert", Special;
    /// The lanes of a longer vector from this one on, which is a multiple of their count.
    Slice(u8) = "slice", Convert;
    /// The lanes of two vectors of one type, one after the other.
    Concat = "concat", Special;
    /// The signed lanes of both, each as the nearest signed integer of half the width.
    SNarrow = "snarrow", Regroup;
    /// The signed lanes of both, each as the nearest unsigned integer of half the width.
    UNarrow = "unarrow", Regroup;
    /// Lanes of twice the width: the sum of the signed products of two neighbouring lanes.
    DotPairs = "dot_pairs", Regroup;
    /// Lanes of 64 bits: the sum of the distances between eight neighbouring unsigned bytes of each.
    SumDistances = "sum_distances", Regroup;
    /// Two vectors of the result's type, of at most 128 bytes. Byte `i` of the constant picks byte `i` of the result
    /// from the bytes of both.
    Shuffle(WideId) = "shuffle", Special;
    /// An intrinsic, with its immediate. Its row has its effects.
    Native(Intrinsic, Option<u16>) = "native", Special;

    /// A predicate, the result if it is true, and the result if not. The other one may be poison. Here, in a ψ and
    /// as the guard of an operation on vectors, a mask decides for each lane.
    Select = "select", Special;
    /// One operand for each predecessor.
    Phi = "phi", Special, PINNED;
    /// Pairs of a predicate and a value. The result is the value of the last pair whose predicate is true.
    /// Each predicate implies the guard of its value's definition.
    Psi = "psi", Special;

    /// An address.
    Load(Access) = "load", Special, READS, TRAPS;
    /// An address, then the value.
    Store(Access) = "store", Special, WRITES, TRAPS, KEPT;
    /// Destination, source and length. The two ranges are disjoint or the very same.
    MemCopy(Bulk) = "memcopy", Special, READS, WRITES, TRAPS, KEPT;
    /// As `memcopy`, for ranges that may overlap.
    MemMove(Bulk) = "memmove", Special, READS, WRITES, TRAPS, KEPT;
    /// Destination, an `i8`, and length.
    MemFill(Bulk) = "memfill", Special, WRITES, TRAPS, KEPT;
    /// An address. Atomic operations take integers.
    AtomicLoad(Ordering) = "atomic_load", Special, READS, WRITES, TRAPS, KEPT;
    /// An address, then the value.
    AtomicStore(Ordering) = "atomic_store", Special, READS, WRITES, TRAPS, KEPT;
    /// An address and a value; gives what was there before.
    AtomicRmw(RmwOp, Ordering) = "atomic_rmw", Special, READS, WRITES, TRAPS, KEPT;
    /// An address, the expected value and the new one; gives what was there before.
    CompareExchange(Ordering) = "compare_exchange", Special, READS, WRITES, TRAPS, KEPT;
    /// At `Relaxed` it binds the compiler alone.
    Fence(Ordering) = "fence", Special, READS, WRITES, KEPT;
    /// An address that will be read soon, with its locality from 0 to 3.
    Prefetch(u8) = "prefetch", Special, KEPT;

    /// The callee's address, then the arguments. With one result, the call has its type. With more, the
    /// call is `void` and `result`s follow.
    Call(SignatureId, CallFlags) = "call", Special, READS, WRITES, TRAPS, KEPT;
    /// Always `void`. The flag is set if it is volatile, has a memory operand or clobbers memory;
    /// otherwise it only computes its outputs.
    Asm(AsmId, bool) = "asm", Special, READS, WRITES, TRAPS, KEPT;
    /// One result of the call or assembly that is its operand. Only other `result`s stand between the two.
    Result(u8) = "result", Special, PINNED;

    /// So many bytes of the stack, aligned to two to this power.
    Alloca(u8) = "alloca", Special, KEPT, PINNED;
    StackSave = "stack_save", Special, KEPT, PINNED;
    /// What a `stack_save` gave. Frees every `alloca` since.
    StackRestore = "stack_restore", Special, READS, WRITES, KEPT, PINNED;
    /// The address of a `va_list`, which it sets to the first variable argument.
    VaStart = "va_start", Special, READS, WRITES, KEPT;
    /// The frame pointer of this function.
    FrameAddress = "frame_address", Special, PINNED;
    /// Where this function returns to.
    ReturnAddress = "return_address", Special, PINNED;
    /// An `i32`: 1 if the optimiser finds the operand to be a constant. Gone before the back end.
    IsConstant = "is_constant", Special;
    /// Stops the program. `unreachable` follows.
    Trap = "trap", Special, READS, WRITES, TRAPS, KEPT;
    /// A reporter, and the operands of a test. The reporter is called if that fails. Like the next two, it is gone
    /// before the back end.
    Check(Check) = "check", Special, TRAPS, KEPT;
    /// A reporter and an address. The reporter is called if shadow memory may forbid the access.
    Probe(Probe) = "probe", Special, TRAPS, KEPT;
    /// Tells instrumentation about the source, and does nothing.
    Mark(Mark) = "mark", Special, KEPT, PINNED;

    Jump = "jump", Terminator, KEPT, PINNED;
    /// A predicate. Goes to the first successor if it is true.
    Branch(Odds) = "branch", Terminator, KEPT, PINNED;
    /// An `i32` or `i64`. The first successor is the default.
    Switch(SwitchId) = "switch", Terminator, KEPT, PINNED;
    /// A label's address. A function has at most one; its successors are the labels' landing blocks, which
    /// have no other predecessor. These edges cannot be split.
    IndirectJump = "indirect", Terminator, KEPT, PINNED;
    /// The results.
    Return = "return", Terminator, READS, KEPT, PINNED;
    Unreachable = "unreachable", Terminator, KEPT, PINNED;

    /// Inside a pass only: the value was replaced by its operand.
    Replaced = "replaced", Special;
    /// In no block: the instruction was removed.
    Removed = "removed", Special;
}

impl Op {
    #[inline]
    pub fn is_floating(self) -> bool {
        self.info().shape == Shape::Floating
    }

    #[inline]
    pub fn is_terminator(self) -> bool {
        self.info().shape == Shape::Terminator
    }

    /// Whether the instruction has left the program, though a block may list it until the next tidying.
    #[inline]
    pub(crate) fn is_gone(self) -> bool {
        matches!(self, Op::Replaced | Op::Removed)
    }

    /// Whether it computes an integer, or lanes of them, from two others.
    #[inline]
    pub(crate) fn is_integer_arithmetic(self) -> bool {
        matches!(self.info().shape, Shape::IntBinary | Shape::Shift)
    }

    /// Whether each lane of its result depends on the same lane of its operands alone.
    pub(crate) fn is_lane_wise(self) -> bool {
        match self.info().shape {
            Shape::Convert => !matches!(self, Op::Bitcast | Op::Splat | Op::ExtractLane(_) | Op::Slice(_)),
            Shape::Floating | Shape::Regroup | Shape::Terminator => false,
            Shape::Special => self == Op::Select,
            _ => true,
        }
    }

    /// Whether it does on vectors what it does on their lanes. The tests for overflow take scalars alone.
    pub(crate) fn has_vector_form(self) -> bool {
        self.is_lane_wise() && self.info().shape != Shape::Overflow
    }

    /// Whether it can raise a floating-point exception.
    #[inline]
    pub fn may_raise(self) -> bool {
        let OpInfo { shape, effects, .. } = self.info();
        effects.contains(Effects::TRAPS)
            && matches!(
                shape,
                Shape::FloatUnary
                    | Shape::FloatBinary
                    | Shape::FloatTernary
                    | Shape::Compare
                    | Shape::Convert
            )
    }

    #[inline]
    pub fn is_commutative(self) -> bool {
        use Op::*;
        matches!(
            self,
            Add | Mul
                | SMulHigh
                | UMulHigh
                | And
                | Or
                | Xor
                | SMin
                | SMax
                | UMin
                | UMax
                | FAdd
                | FMul
                | SAddSat
                | UAddSat
                | UAverage
        )
    }

    /// For a test of overflow: the operation that it is about, and whether that reads its operands with a sign.
    pub fn overflowing(self) -> Option<(Op, bool)> {
        OVERFLOWS.iter().find(|row| row.0 == self).map(|row| (row.1, row.2))
    }

    /// The test whether `add`, `sub` or `mul` overflows.
    pub fn overflow_test(self, signed: bool) -> Option<Op> {
        OVERFLOWS.iter().find(|row| (row.1, row.2) == (self, signed)).map(|row| row.0)
    }
}

const OVERFLOWS: [(Op, Op, bool); 6] = [
    (Op::SAddOverflows, Op::Add, true),
    (Op::UAddOverflows, Op::Add, false),
    (Op::SSubOverflows, Op::Sub, true),
    (Op::USubOverflows, Op::Sub, false),
    (Op::SMulOverflows, Op::Mul, true),
    (Op::UMulOverflows, Op::Mul, false),
];
