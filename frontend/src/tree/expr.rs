//! Expressions.
//!
//! An expression is a *place* or a *value*. A place designates storage (or a function) and keeps its
//! qualifiers; it appears only where a node's description asks for one. Everything else is a value, of
//! unqualified type: reading a place is a `Load`, and the decay of an array or a function is an `AddressOf`.
//! Records, complex numbers and vectors are values like any other.
//!
//! A *condition* is a value of integer or pointer type that counts as true when it is not zero; floating
//! and complex conditions have become comparisons.

use std::cmp::Ordering;

use bitflags::bitflags;
use cranelift_entity::entity_impl;

use super::{Builtin, ExprList, InitializerId, LabelId, StmtId, SymbolId};
use crate::source::Span;
use crate::types::{FieldId, Type};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ExprId(u32);
entity_impl!(ExprId);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct StringId(u32);
entity_impl!(StringId);

/// The 128 bits of a constant, packed so as not to double the size of every node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(Rust, packed(4))]
pub(crate) struct Bits(pub(crate) u128);

impl Bits {
    pub(crate) fn unsigned(self) -> u128 {
        self.0
    }

    pub(crate) fn signed(self) -> i128 {
        self.0 as i128
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Expr {
    pub(crate) kind: ExprKind,
    pub(crate) ty: Type,
    pub(crate) span: Span,
    pub(crate) flags: ExprFlags,
    /// The length of the longest path to a leaf, which checking keeps within a limit.
    pub(crate) height: u16,
}

bitflags! {
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub(crate) struct ExprFlags: u16 {
        /// Evaluating it may store, call or touch something volatile.
        const EFFECTS = 1;
        const PARENTHESIZED = 1 << 1;
        /// The result of a cast that the program wrote.
        const CAST = 1 << 2;
        /// A place that C does not count as an lvalue, such as `f().member`.
        const NOT_LVALUE = 1 << 3;
        /// A constant that was folded from something that ISO C does not allow in an integer constant
        /// expression.
        const LOOSE = 1 << 4;
        /// The result of a comparison that the program wrote, though it may have been folded.
        const COMPARISON = 1 << 5;
        /// A comparison that raises no exception for a quiet NaN, as with `isless`.
        const QUIET = 1 << 6;
        /// A call that is returned with the `musttail` attribute.
        const MUST_TAIL = 1 << 7;
        /// A sum of a pointer and an index that was written with brackets.
        const SUBSCRIPT = 1 << 8;
        /// A library function that was named with `__builtin_`.
        const BUILTIN = 1 << 9;
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum ExprKind {
    /// Stands for something that has been reported.
    Error,

    // Places.
    /// A variable or a function.
    Symbol(SymbolId),
    String(StringId),
    Deref(ExprId),
    /// A member of the place `base`. It may be a bit-field.
    Member {
        base: ExprId,
        field: FieldId,
    },
    /// The real or imaginary part of the complex place `base`.
    Part {
        base: ExprId,
        imaginary: bool,
    },
    /// An element of the vector place `base`; `index` has type `ptrdiff_t`.
    Lane {
        base: ExprId,
        index: ExprId,
    },
    /// Initialises a hidden automatic variable and designates it: a compound literal in a function, or a
    /// value whose parts are wanted, as in `f().member`.
    Temporary {
        symbol: SymbolId,
        initializer: InitializerId,
    },

    // Values.
    /// A constant of integer or pointer type, extended to 128 bits by the type's sign.
    Integer(Bits),
    /// A constant of real floating type, as the bits of its format.
    Float(Bits),
    /// Reads a place: as one atomic, sequentially consistent access if its type is `_Atomic`. An array is
    /// loaded only as the value of an initialiser, and then this node's type tells how much of it to copy.
    Load(ExprId),
    AddressOf(ExprId),
    /// `&&label`
    LabelAddress(LabelId),
    /// Converts the operand to this node's type.
    Cast(Cast, ExprId),
    /// The operand has this node's type, except for `Not`.
    Unary(UnaryOp, ExprId),
    /// Both operands have this node's type: integer, floating, complex or vector. The exception is the count
    /// of a scalar shift, which has any integer type. Overflow of a signed type is undefined.
    Binary(BinaryOp, ExprId, ExprId),
    /// Both operands have one type (pointers compare unsigned, complex numbers only for equality). The result
    /// is an `int`, 0 or 1; for vectors it is a vector of signed integers, 0 or -1.
    Compare(CompareOp, ExprId, ExprId),
    /// `&&` and `||` of two conditions; an `int`.
    Logical(LogicalOp, ExprId, ExprId),
    /// `pointer + index * scale` in bytes; `index` has type `ptrdiff_t`, and `scale` is negative to subtract.
    PointerOffset {
        pointer: ExprId,
        index: ExprId,
        scale: Scale,
    },
    /// `(left - right) / size`, an exact division; `size` has type `ptrdiff_t`, as the result does.
    PointerDifference {
        left: ExprId,
        right: ExprId,
        size: ExprId,
    },
    /// Both arms have this node's type, which may be `void`.
    Conditional {
        condition: ExprId,
        then: ExprId,
        otherwise: ExprId,
    },
    /// Two values; the first is discarded.
    Comma(ExprId, ExprId),
    /// Stores a value of the place's type. The result is what the place then holds (a bit-field may cut it).
    Assign {
        place: ExprId,
        value: ExprId,
    },
    /// `op=`, `++` and `--`. Evaluates `operand`, finds `place`, loads it, and stores `compute` there.
    /// `compute` has the place's type and no visible effects, and sees the two values as `Operand` and
    /// `Current`. For an `_Atomic` place the load and store are one step. The result is as for `Assign`, or
    /// else the old value.
    Update {
        place: ExprId,
        operand: ExprId,
        compute: ExprId,
        yields_old: bool,
    },
    /// In the `compute` of an `Update`, the value loaded from its place.
    Current,
    /// In the `compute` of an `Update`, the value of its operand, which it names only for the lints.
    Operand(ExprId),
    /// `callee` is a pointer to a function: for a direct call, the `AddressOf` a `Symbol`. The arguments have
    /// the types in which they are passed.
    Call {
        callee: ExprId,
        arguments: ExprList,
    },
    Builtin(Builtin, ExprList),
    /// A complex number from two values of its part type.
    MakeComplex {
        real: ExprId,
        imaginary: ExprId,
    },
    /// A vector from a value for each lane.
    MakeVector(ExprList),
    /// `({ ... })`. `body` is a `Block`; `result` is evaluated at its end, before its cleanups run.
    Statements {
        body: StmtId,
        result: Option<ExprId>,
    },
}

/// A vector with more lanes than this is worked on in a loop, and has no node for each lane.
pub(crate) const MOST_UNROLLED_LANES: u32 = 128;

/// A signed number of bytes, packed as [`Bits`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(Rust, packed(4))]
pub(crate) struct Scale(pub(crate) i64);

impl Scale {
    pub(crate) fn bytes(self) -> i64 {
        self.0
    }
}

impl ExprKind {
    pub(crate) fn is_place(&self) -> bool {
        use ExprKind::*;
        matches!(
            self,
            Symbol(_) | String(_) | Deref(_) | Member { .. } | Part { .. } | Lane { .. } | Temporary { .. }
        )
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cast {
    /// Evaluates a value and discards it.
    ToVoid,
    /// From a condition to 0 or 1.
    ToBool,
    /// Among integers and pointers: truncates, or extends by the operand's sign, or changes nothing.
    Integer,
    IntegerToFloat,
    FloatToInteger,
    /// Between real floating types, perhaps of the same format.
    Float,
    /// Keeps the bits: between a vector and another vector or an integer of its size, or between two names
    /// for one type.
    Reinterpret,
    /// From a scalar to a vector that has it in every lane.
    Splat,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum UnaryOp {
    Negate,
    /// `~` of an integer or a vector; the conjugate of a complex number.
    Complement,
    /// `!` of a condition; an `int`.
    Not,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BinaryOp {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRight,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum CompareOp {
    Equal,
    NotEqual,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
}

impl CompareOp {
    pub(crate) fn is_equality(self) -> bool {
        matches!(self, CompareOp::Equal | CompareOp::NotEqual)
    }

    /// The comparison that means the same with its operands exchanged.
    pub(crate) fn mirrored(self) -> CompareOp {
        use CompareOp::*;
        match self {
            Equal | NotEqual => self,
            Less => Greater,
            LessEqual => GreaterEqual,
            Greater => Less,
            GreaterEqual => LessEqual,
        }
    }

    /// Whether it holds of operands in this order; `None` means unequal and unordered.
    pub(crate) fn accepts(self, ordering: Option<Ordering>) -> bool {
        let Some(ordering) = ordering else { return self == CompareOp::NotEqual };
        match self {
            CompareOp::Equal => ordering.is_eq(),
            CompareOp::NotEqual => ordering.is_ne(),
            CompareOp::Less => ordering.is_lt(),
            CompareOp::LessEqual => ordering.is_le(),
            CompareOp::Greater => ordering.is_gt(),
            CompareOp::GreaterEqual => ordering.is_ge(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LogicalOp {
    And,
    Or,
}

impl BinaryOp {
    pub(crate) fn is_shift(self) -> bool {
        matches!(self, BinaryOp::ShiftLeft | BinaryOp::ShiftRight)
    }
}

/// A binary operator of the source that evaluates both its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operator {
    Arithmetic(BinaryOp),
    Compare(CompareOp),
}
