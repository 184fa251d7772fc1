//! How a machine lays out data.

use crate::ir::Type;

#[derive(Debug)]
pub struct Layout {
    /// The integer type of addresses, which is also as wide as C's `long`.
    pub pointer: Type,
    /// Whether `size_t` and `ptrdiff_t` are kinds of `long` rather than of `int`.
    pub sizes_are_long: bool,
    /// How C's `long double` is held.
    pub long_double: Type,
    /// Whether there are integers and floating-point numbers of 128 bits.
    pub has_wide_scalars: bool,
    /// The alignment that suits any scalar. A smaller scalar is aligned to its size.
    pub largest_alignment: u32,
    /// A vector is aligned to its size, up to this.
    pub largest_vector_alignment: u32,
    /// A variable that is an array of at least so many bytes has this alignment.
    pub array_alignment: u32,
}
