//! The types of values, and the names of the targets.

use std::sync::LazyLock;

use serde::{Deserialize, Serialize};

/// The machine that a module is for. Shared code asks its [description](crate::machine::Machine).
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Default, Serialize, Deserialize)]
pub enum Target {
    #[default]
    X86_64,
    St231,
}

macro_rules! types {
    ($($lane:ident $name:literal $bits:literal: $($vector:ident)*;)*) => {
        /// The type of a value: a scalar, or a vector of so many lanes of one. Integers have no sign: the operations do.
        ///
        /// `Pred` is true or false. Like a *mask*, which is a vector of them, it has no form in memory and is never
        /// passed to a function.
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug, Serialize, Deserialize)]
        pub enum Type {
            /// Of instructions that define nothing, or whose results `result` instructions pick up.
            Void,
            $($lane,)*
            /// The x87's extended format: ten bytes in memory.
            F80,
            $($($vector,)*)*
        }

        /// In the order of the variants.
        static ROWS: [Row; Type::F64x64 as usize + 1] = [
            Row::scalar(Type::Void, "void", 0),
            $(Row::scalar(Type::$lane, $name, $bits),)*
            Row::scalar(Type::F80, "f80", 80),
            $($(Row::vector(Type::$vector, Type::$lane, $name, $bits),)*)*
        ];
    };
}

types! {
    Pred "pred" 1: Predx2 Predx4 Predx8 Predx16 Predx32 Predx64;
    I8 "i8" 8: I8x2 I8x4 I8x8 I8x16 I8x32 I8x64;
    I16 "i16" 16: I16x2 I16x4 I16x8 I16x16 I16x32 I16x64;
    I32 "i32" 32: I32x2 I32x4 I32x8 I32x16 I32x32 I32x64;
    I64 "i64" 64: I64x2 I64x4 I64x8 I64x16 I64x32 I64x64;
    F32 "f32" 32: F32x2 F32x4 F32x8 F32x16 F32x32 F32x64;
    F64 "f64" 64: F64x2 F64x4 F64x8 F64x16 F64x32 F64x64;
}

/// How many counts of lanes there are.
const COUNTS: usize = Type::MOST_LANES.ilog2() as usize;

/// A type as a lane and a count.
struct Row {
    ty: Type,
    lane: Type,
    lanes: u8,
    bits: u16,
    lane_name: &'static str,
}

impl Row {
    const fn scalar(ty: Type, lane_name: &'static str, bits: u16) -> Row {
        Row { ty, lane: ty, lanes: 1, bits, lane_name }
    }

    const fn vector(ty: Type, lane: Type, lane_name: &'static str, lane_bits: u16) -> Row {
        let lanes = 2 << ((ty as usize - Type::Predx2 as usize) % COUNTS);
        Row { ty, lane, lanes, bits: lane_bits * lanes as u16, lane_name }
    }
}

impl Type {
    pub const MOST_LANES: u32 = 64;

    #[inline]
    fn row(self) -> &'static Row {
        &ROWS[self as usize]
    }

    /// The type with `count` lanes of this scalar, which for one lane is the scalar itself. The count is a power of two.
    pub fn times(self, count: u32) -> Option<Type> {
        match count {
            1 if !self.is_vector() => Some(self),
            2..=Type::MOST_LANES if (Type::Pred..=Type::F64).contains(&self) && count.is_power_of_two() => {
                let first = Type::Predx2 as usize + (self as usize - Type::Pred as usize) * COUNTS;
                Some(ROWS[first + count.ilog2() as usize - 1].ty)
            }
            _ => None,
        }
    }

    /// The vector of this many bits whose lanes have this type.
    pub fn filling(self, bits: u32) -> Option<Type> {
        self.times(bits.checked_div(self.bits())?).filter(|ty| ty.is_vector())
    }

    /// As many lanes of another type.
    pub fn with_lane(self, lane: Type) -> Type {
        lane.times(self.lanes()).expect("a type that lanes can have")
    }

    /// The type that IR text spells so.
    pub(crate) fn named(name: &str) -> Option<Type> {
        let lane = name.split('x').next()?;
        ROWS.iter().find(|row| row.lane_name == lane && row.ty.name() == name).map(|row| row.ty)
    }

    pub fn name(self) -> &'static str {
        static VECTORS: LazyLock<Vec<String>> =
            LazyLock::new(|| ROWS.iter().map(|row| format!("{}x{}", row.lane_name, row.lanes)).collect());
        if self.is_vector() { &VECTORS[self as usize] } else { self.row().lane_name }
    }

    #[inline]
    pub fn bits(self) -> u32 {
        self.row().bits.into()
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
        self > Type::F80
    }

    pub fn is_mask(self) -> bool {
        self.is_vector() && self.lane() == Type::Pred
    }

    /// The type of a vector's lanes. A scalar is its own lane.
    #[inline]
    pub fn lane(self) -> Type {
        self.row().lane
    }

    #[inline]
    pub fn lanes(self) -> u32 {
        self.row().lanes.into()
    }

    /// The vector of 128 bits whose lanes have this type.
    pub fn vector(self) -> Option<Type> {
        self.filling(128)
    }

    /// The integers of the same width, in as many lanes.
    pub fn as_integers(self) -> Type {
        match self.lane() {
            Type::F32 => self.with_lane(Type::I32),
            Type::F64 => self.with_lane(Type::I64),
            _ => self,
        }
    }

    /// What comparing two values of this type gives: a predicate, or integer lanes of all ones or zeros. Vectors
    /// may be compared into a mask instead.
    pub fn comparison(self) -> Type {
        if self.is_vector() { self.as_integers() } else { Type::Pred }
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
