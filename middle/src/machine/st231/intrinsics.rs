//! The ST231's instructions that no generic operation stands for.

use crate::ir::IntrinsicData;

pub(super) static TABLE: &[IntrinsicData] = &[];
