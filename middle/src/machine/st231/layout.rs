//! The sizes and alignments of data.

use crate::ir::Type;
use crate::machine::Layout;

pub(super) const LAYOUT: Layout = Layout {
    pointer: Type::I32,
    sizes_are_long: false,
    long_double: Type::F64,
    has_wide_scalars: false,
    largest_alignment: 8,
    largest_vector_alignment: 8,
    array_alignment: 1,
};
