//! What floating-point arithmetic must respect, and what it may assume.

/// Whether a multiplication and an addition may become one operation with one rounding.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Contraction {
    Off,
    /// Within one expression.
    On,
    /// Anywhere.
    Fast,
}

/// Each field is gcc's flag of the same name, with gcc's default.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FloatOptions {
    /// An operation may trap or set a flag that the program reads.
    pub trapping_math: bool,
    /// The program may change the rounding mode.
    pub rounding_math: bool,
    pub signaling_nans: bool,
    /// No operand or result is a NaN or infinite.
    pub finite_math_only: bool,
    /// The sign of a zero matters.
    pub signed_zeros: bool,
    pub associative_math: bool,
    pub reciprocal_math: bool,
    pub unsafe_math_optimizations: bool,
    /// Complex multiplication and division use the textbook formulas.
    pub cx_limited_range: bool,
    /// A floating constant without a suffix is a `float`.
    pub single_precision_constant: bool,
    /// `-ffp-contract=`.
    pub contraction: Contraction,
    /// That flag was given. Without it, the ISO dialects never contract.
    pub names_contraction: bool,
}

impl Default for FloatOptions {
    fn default() -> FloatOptions {
        FloatOptions {
            trapping_math: true,
            rounding_math: false,
            signaling_nans: false,
            finite_math_only: false,
            signed_zeros: true,
            associative_math: false,
            reciprocal_math: false,
            unsafe_math_optimizations: false,
            cx_limited_range: false,
            single_precision_constant: false,
            contraction: Contraction::Fast,
            names_contraction: false,
        }
    }
}

impl FloatOptions {
    pub(crate) fn in_dialect(self, is_gnu: bool) -> FloatOptions {
        let may_contract = is_gnu || self.names_contraction || self.unsafe_math_optimizations;
        FloatOptions { contraction: if may_contract { self.contraction } else { Contraction::Off }, ..self }
    }

    /// Obeys `-fNAME` or `-fno-NAME`. False if `name` is none of these flags.
    pub fn apply_switch(&mut self, name: &str, is_on: bool) -> bool {
        match name {
            "trapping-math" => self.trapping_math = is_on,
            "rounding-math" => self.rounding_math = is_on,
            "signaling-nans" => self.signaling_nans = is_on,
            "finite-math-only" => self.finite_math_only = is_on,
            "signed-zeros" => self.signed_zeros = is_on,
            "associative-math" => self.associative_math = is_on,
            "reciprocal-math" => self.reciprocal_math = is_on,
            "single-precision-constant" => self.single_precision_constant = is_on,
            "cx-limited-range" => self.cx_limited_range = is_on,
            "unsafe-math-optimizations" => {
                self.unsafe_math_optimizations = is_on;
                (self.trapping_math, self.signed_zeros) = (!is_on, !is_on);
                (self.associative_math, self.reciprocal_math) = (is_on, is_on);
            }
            "fast-math" => {
                self.apply_switch("unsafe-math-optimizations", is_on);
                (self.finite_math_only, self.cx_limited_range) = (is_on, is_on);
                self.rounding_math &= !is_on;
                self.signaling_nans &= !is_on;
            }
            _ => return false,
        }
        true
    }
}
