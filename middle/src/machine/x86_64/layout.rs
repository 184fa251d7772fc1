//! The sizes and alignments of data.

use crate::ir::Type;
use crate::machine::Layout;

pub(super) const LAYOUT: Layout = Layout {
    pointer: Type::I64,
    sizes_are_long: true,
    long_double: Type::F80,
    has_wide_scalars: true,
    largest_alignment: 16,
    largest_vector_alignment: u32::MAX,
    array_alignment: 16,
};
