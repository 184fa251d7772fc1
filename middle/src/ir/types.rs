//! The types of values, and the targets whose addresses give some of them meaning.

/// The machine that a module is for. Shared code asks its [description](crate::machine::Machine).
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Default)]
pub enum Target {
    #[default]
    X86_64,
    St231,
}

/// The type of a value. Integers have no sign: the operations do.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub enum Type {
    /// Of instructions that define nothing, or whose results `result` instructions pick up.
    Void,
    /// True or false. It has no form in memory and is never passed to a function.
    Pred,
    I8,
    I16,
    I32,
    I64,
    F32,
    F64,
    /// The x87's extended format: ten bytes in memory.
    F80,
    I8x16,
    I16x8,
    I32x4,
    I64x2,
    F32x4,
    F64x2,
}

impl Type {
    pub const ALL: [Type; 15] = {
        use Type::*;
        [Void, Pred, I8, I16, I32, I64, F32, F64, F80, I8x16, I16x8, I32x4, I64x2, F32x4, F64x2]
    };

    pub fn name(self) -> &'static str {
        const NAMES: [&str; 15] = [
            "void", "pred", "i8", "i16", "i32", "i64", "f32", "f64", "f80", "i8x16", "i16x8", "i32x4",
            "i64x2", "f32x4", "f64x2",
        ];
        NAMES[self as usize]
    }

    #[inline]
    pub fn bits(self) -> u32 {
        const BITS: [u8; 15] = [0, 1, 8, 16, 32, 64, 32, 64, 80, 128, 128, 128, 128, 128, 128];
        u32::from(BITS[self as usize])
    }

    /// How many bytes a load or a store of this type touches.
    #[inline]
    pub fn bytes(self) -> u32 {
        self.bits() / 8
    }

    /// The integer type of so many bytes.
    pub fn int_of_bytes(bytes: u64) -> Option<Type> {
        match bytes {
            1 => Some(Type::I8),
            2 => Some(Type::I16),
            4 => Some(Type::I32),
            8 => Some(Type::I64),
            _ => None,
        }
    }

    /// Whether this is a scalar integer. A predicate is not.
    #[inline]
    pub fn is_int(self) -> bool {
        matches!(self, Type::I8 | Type::I16 | Type::I32 | Type::I64)
    }

    /// Whether this is a scalar floating-point type.
    #[inline]
    pub fn is_float(self) -> bool {
        matches!(self, Type::F32 | Type::F64 | Type::F80)
    }

    #[inline]
    pub fn is_vector(self) -> bool {
        self >= Type::I8x16
    }

    /// The type of a vector's lanes. A scalar is its own lane.
    #[inline]
    pub fn lane(self) -> Type {
        match self {
            Type::I8x16 => Type::I8,
            Type::I16x8 => Type::I16,
            Type::I32x4 => Type::I32,
            Type::I64x2 => Type::I64,
            Type::F32x4 => Type::F32,
            Type::F64x2 => Type::F64,
            scalar => scalar,
        }
    }

    pub fn lanes(self) -> u32 {
        if self.is_vector() { 128 / self.lane().bits() } else { 1 }
    }

    /// The vector whose lanes have this type.
    pub fn vector(self) -> Option<Type> {
        Type::ALL.into_iter().find(|ty| ty.is_vector() && ty.lane() == self)
    }

    /// What comparing two values of this type gives: a predicate, or integer lanes of all ones or zeros.
    pub fn comparison(self) -> Type {
        match self {
            Type::F32x4 => Type::I32x4,
            Type::F64x2 => Type::I64x2,
            vector if vector.is_vector() => vector,
            _ => Type::Pred,
        }
    }

    /// All the bits of a scalar of at most 64 bits.
    #[inline]
    pub fn mask(self) -> u64 {
        u64::MAX.unbounded_shr(64u32.saturating_sub(self.bits()))
    }

    /// The form in which [`Op::Const`](super::Op::Const) holds the low bits of `value`: integers are
    /// sign-extended, everything else is zero-extended.
    #[inline]
    pub fn normalize(self, value: i64) -> i64 {
        match self {
            Type::I8 => i64::from(value as i8),
            Type::I16 => i64::from(value as i16),
            Type::I32 => i64::from(value as i32),
            _ => value & self.mask() as i64,
        }
    }

    /// The low bits of `value`, read without a sign.
    #[inline]
    pub fn unsigned(self, value: i64) -> u64 {
        value as u64 & self.mask()
    }

    /// The least signed integer of this type.
    pub fn signed_min(self) -> i64 {
        -1 << (self.bits() - 1)
    }

    /// The greatest signed integer of this type.
    pub fn signed_max(self) -> i64 {
        !self.signed_min()
    }
}

impl std::fmt::Display for Type {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(self.name())
    }
}
