//! The sizes and alignments of data.

use crate::ir::Type;
use crate::machine::Layout;

pub(super) const LAYOUT: Layout = Layout { pointer: Type::I32 };
