//! Where `#pragma STDC FENV_ROUND` has set a constant rounding mode.
//!
//! Expressions and statements are numbered as they are read, so the numbers at which the mode changes tell it for each.

pub(crate) use rustc_apfloat::Round;

use super::{ExprId, StmtId, Unit};

#[derive(Debug)]
pub(crate) struct RoundingChange {
    expr: ExprId,
    stmt: StmtId,
    /// `None` for the dynamic mode.
    mode: Option<Round>,
}

impl Unit {
    /// The mode of what is read next.
    pub(crate) fn rounding(&self) -> Option<Round> {
        self.rounding_changes.last()?.mode
    }

    pub(crate) fn set_rounding(&mut self, mode: Option<Round>) {
        if mode != self.rounding() {
            let change = RoundingChange { expr: self.exprs.next_key(), stmt: self.stmts.next_key(), mode };
            self.rounding_changes.push(change);
        }
    }

    pub(crate) fn rounding_of(&self, expr: ExprId) -> Option<Round> {
        self.last_rounding(|change| change.expr.as_u32() <= expr.as_u32())
    }

    /// A statement gets its number at its end, when the blocks inside it have given the mode back.
    pub(crate) fn rounding_in(&self, stmt: StmtId) -> Option<Round> {
        self.last_rounding(|change| change.stmt.as_u32() <= stmt.as_u32())
    }

    fn last_rounding(&self, is_earlier: impl Fn(&RoundingChange) -> bool) -> Option<Round> {
        self.rounding_changes[..self.rounding_changes.partition_point(is_earlier)].last()?.mode
    }
}
