//! The arithmetic types of generated programs, which have the same sizes on every target.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scalar {
    U32,
    I32,
    U8,
    I8,
    U16,
    I16,
    U64,
    I64,
    F32,
    F64,
}

use Scalar::*;

pub(crate) const INTEGERS: [Scalar; 8] = [U32, I32, U8, I8, U16, I16, U64, I64];
pub(crate) const REALS: [Scalar; 2] = [F64, F32];

impl Scalar {
    pub(crate) fn bits(self) -> u32 {
        match self {
            U8 | I8 => 8,
            U16 | I16 => 16,
            U32 | I32 | F32 => 32,
            U64 | I64 | F64 => 64,
        }
    }

    pub(crate) fn bytes(self) -> u32 {
        self.bits() / 8
    }

    pub(crate) fn is_real(self) -> bool {
        matches!(self, F32 | F64)
    }

    pub(crate) fn is_signed(self) -> bool {
        matches!(self, I8 | I16 | I32 | I64)
    }

    /// The unsigned type in which arithmetic on this one wraps.
    pub(crate) fn wrapping(self) -> Scalar {
        if self.bits() > 32 { U64 } else { U32 }
    }
}

/// Its name in `prelude.h`.
impl fmt::Display for Scalar {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&format!("{self:?}").to_lowercase())
    }
}
