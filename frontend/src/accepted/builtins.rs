//! The built-in functions, by their whole names.

use super::Row;

pub const ROWS: &[Row] = &[];
