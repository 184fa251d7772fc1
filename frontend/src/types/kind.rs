//! The shapes that a type can have.

use cranelift_entity::entity_impl;

use super::{EnumId, RecordId, Type};

/// A function or an object of the tree. It is defined here because an array's length may be held by one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct SymbolId(u32);
entity_impl!(SymbolId);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TypeKind {
    Error,
    Void,
    /// C23's `nullptr_t`, represented as a pointer.
    NullPtr,
    Int(IntKind),
    /// Stored in the smallest of 1, 2, 4, 8 and 16 bytes that holds it.
    BitInt(IntegerFormat),
    /// A `_BitInt` of more than 128 bits, in limbs of 64. It has no [`IntegerFormat`], and no node is its constant.
    LongBitInt {
        bits: u16,
        signed: bool,
    },
    Enum(EnumId),
    Float(FloatKind),
    /// Two parts of a floating type or, in GNU C, of an integer type.
    Complex(Type),
    Pointer(Type),
    Array {
        element: Type,
        length: ArrayLength,
    },
    Vector {
        element: Type,
        lanes: u32,
    },
    Function(SignatureId),
    /// A struct or a union.
    Record(RecordId),
}

/// The standard integer types, in order of rank.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum IntKind {
    Bool,
    Char,
    SChar,
    UChar,
    Short,
    UShort,
    Int,
    UInt,
    Long,
    ULong,
    LongLong,
    ULongLong,
    Int128,
    UInt128,
}

impl IntKind {
    pub(crate) const ALL: [IntKind; 14] = {
        use IntKind::*;
        [
            Bool, Char, SChar, UChar, Short, UShort, Int, UInt, Long, ULong, LongLong, ULongLong, Int128,
            UInt128,
        ]
    };

    /// The unsigned type of the same rank.
    pub(crate) fn unsigned(self) -> IntKind {
        use IntKind::*;
        match self {
            Bool => Bool,
            Char | SChar | UChar => UChar,
            Short | UShort => UShort,
            Int | UInt => UInt,
            Long | ULong => ULong,
            LongLong | ULongLong => ULongLong,
            Int128 | UInt128 => UInt128,
        }
    }
}

/// The values of an integer type. `bool` has one bit, and a `_BitInt` may have fewer than its storage.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct IntegerFormat {
    pub(crate) bits: u8,
    pub(crate) signed: bool,
}

impl IntegerFormat {
    /// Reduces a value modulo 2^bits, and extends it to 128 bits by this format's sign.
    pub(crate) fn wrap(self, value: i128) -> i128 {
        let unused = 128 - u32::from(self.bits);
        if self.signed {
            (value << unused) >> unused
        } else {
            (((value as u128) << unused) >> unused) as i128
        }
    }
}

/// The real floating types. Among those of one format, a later one wins the usual arithmetic conversions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum FloatKind {
    Float32x,
    Float64x,
    Float,
    Double,
    LongDouble,
    Float32,
    Float64,
    Float128,
    Float16,
}

impl FloatKind {
    pub(crate) const ALL: [FloatKind; 9] = {
        use FloatKind::*;
        [Float32x, Float64x, Float, Double, LongDouble, Float32, Float64, Float128, Float16]
    };
}

/// How the target represents a floating type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum FloatFormat {
    Half,
    Single,
    Double,
    /// Eighty bits, in sixteen bytes.
    X87,
    Quad,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ArrayLength {
    Fixed(u64),
    /// `[]`
    Unknown,
    /// The hidden local variable, of type `size_t`, that was given the length when the declarator was reached.
    Variable(SymbolId),
    /// `[*]`, or any variable length in a prototype, which is never evaluated.
    Unspecified,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct SignatureId(u32);
entity_impl!(SignatureId);

#[derive(Clone, Debug)]
pub(crate) struct Signature {
    pub(crate) result: Type,
    /// After adjustment, and unqualified. Empty without a prototype.
    pub(crate) parameters: Box<[Type]>,
    pub(crate) variadic: bool,
    /// False for `int f()` before C23, and for K&R definitions.
    pub(crate) prototyped: bool,
    /// From the `ms_abi` or `preserve_none` attribute.
    pub(crate) convention: psicc_middle::ir::Convention,
    /// What `nocf_check` and `indirect_return` say of its calls.
    pub(crate) tracking: psicc_middle::ir::CallFlags,
}
