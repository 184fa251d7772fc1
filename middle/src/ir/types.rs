//! The types of values, and the names of the targets.

use std::sync::LazyLock;

/// The machine that a module is for. Shared code asks its [description](crate::machine::Machine).
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Default)]
pub enum Target {
    #[default]
    X86_64,
    St231,
}

/// The type of a value: a scalar, or a vector of so many lanes of one. Integers have no sign: the operations do.
///
/// Scalars are ordered as their constants are listed, and come before all vectors. A vector has its lane's number
/// in the upper four bits, and the logarithm of its count in the lower.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Type(u8);

const SCALARS: [(&str, u16); 9] = [
    ("void", 0),
    ("pred", 1),
    ("i8", 8),
    ("i16", 16),
    ("i32", 32),
    ("i64", 64),
    ("f32", 32),
    ("f64", 64),
    ("f80", 80),
];

#[allow(non_upper_case_globals)]
impl Type {
    /// Of instructions that define nothing, or whose results `result` instructions pick up.
    pub const Void: Type = Type(0);
    /// True or false. Like a *mask*, which is a vector of them, it has no form in memory and is never passed to a
    /// function.
    pub const Pred: Type = Type(1);
    pub const I8: Type = Type(2);
    pub const I16: Type = Type(3);
    pub const I32: Type = Type(4);
    pub const I64: Type = Type(5);
    pub const F32: Type = Type(6);
    pub const F64: Type = Type(7);
    /// The x87's extended format: ten bytes in memory.
    pub const F80: Type = Type(8);

    pub const I8x16: Type = Type::I8.times(16).unwrap();
    pub const I16x8: Type = Type::I16.times(8).unwrap();
    pub const I32x4: Type = Type::I32.times(4).unwrap();
    pub const I64x2: Type = Type::I64.times(2).unwrap();
    pub const F32x4: Type = Type::F32.times(4).unwrap();
    pub const F64x2: Type = Type::F64.times(2).unwrap();

    pub const MOST_LANES: u32 = 64;

    /// The type with `count` lanes of this scalar, which for one lane is the scalar itself. The count is a power of two.
    pub const fn times(self, count: u32) -> Option<Type> {
        let is_lane = self.0 >= Type::Pred.0 && self.0 <= Type::F64.0;
        match count {
            1 if !self.is_vector() => Some(self),
            2..=Type::MOST_LANES if is_lane && count.is_power_of_two() => {
                Some(Type(self.0 << 4 | count.ilog2() as u8))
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
        let (lane, count) = name.split_once('x').map_or((name, None), |(lane, count)| (lane, Some(count)));
        let lane = Type(SCALARS.iter().position(|row| row.0 == lane)? as u8);
        count.map_or(Some(lane), |count| lane.times(count.parse().ok()?).filter(|ty| ty.is_vector()))
    }

    pub fn name(self) -> &'static str {
        static NAMES: LazyLock<Vec<String>> = LazyLock::new(|| {
            let name = |ty: Type| SCALARS.get(usize::from(ty.lane().0)).map_or("", |row| row.0).to_owned();
            (0..128)
                .map(Type)
                .map(|ty| if ty.is_vector() { format!("{}x{}", name(ty), ty.lanes()) } else { name(ty) })
                .collect()
        });
        &NAMES[usize::from(self.0)]
    }

    #[inline]
    pub fn bits(self) -> u32 {
        static BITS: [u16; 256] = {
            let (mut bits, mut code) = ([0; 256], 0);
            while code < 128 {
                let (lane, log2) = if code < 16 { (code, 0) } else { (code >> 4, code & 7) };
                bits[code] = if lane < SCALARS.len() { SCALARS[lane].1 << log2 } else { 0 };
                code += 1;
            }
            bits
        };
        BITS[usize::from(self.0)].into()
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
    pub const fn is_vector(self) -> bool {
        self.0 >= 16
    }

    pub fn is_mask(self) -> bool {
        self.is_vector() && self.lane() == Type::Pred
    }

    /// The type of a vector's lanes. A scalar is its own lane.
    #[inline]
    pub fn lane(self) -> Type {
        if self.is_vector() { Type(self.0 >> 4) } else { self }
    }

    #[inline]
    pub fn lanes(self) -> u32 {
        if self.is_vector() { 1 << (self.0 & 15) } else { 1 }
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

impl std::fmt::Debug for Type {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(self.name())
    }
}
