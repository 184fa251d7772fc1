//! The attributes, by their names without `gnu::` and without the underscores around them.

use super::Row;

pub const ROWS: &[Row] = &[];
