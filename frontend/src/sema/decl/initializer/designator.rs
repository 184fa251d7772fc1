//! Designators, which move the current object of an initialiser, and GNU C's ranges of elements.

use super::{MAX_REACH, Repeat};
use crate::sema::*;

/// The most elements that range designators may give one value.
const MAX_COPIES: u64 = 1 << 24;

#[derive(Clone, Copy)]
pub(crate) enum Designator {
    Member(Name),
    Index(ExprId),
    Range(ExprId, ExprId),
}

impl Flattener<'_, '_> {
    /// One designator of a chain such as `.a[2].b =`.
    pub(crate) fn designate(&mut self, designator: Designator, is_first: bool, span: Span) {
        if is_first {
            self.open.close_implicit_levels();
            self.open.lost_at = self.open.lost_at.filter(|&depth| depth < self.open.brace_depth);
        } else {
            let object = self.next_subobject(span);
            self.descend(object, false);
        }
        self.open.top().is_designated = true;
        self.open.has_designators = true;
        let ty = self.open.top().object.ty;
        if self.types().is_error(ty) {
            return;
        }
        self.open.top().is_whole = !self.is_aggregate(ty);
        let found = match designator {
            Designator::Member(name) => self.designate_member(name, span),
            Designator::Index(index) => self.designate_elements(index, None, span),
            Designator::Range(first, last) => self.designate_elements(first, Some(last), span),
        };
        if found.is_none() {
            self.open.lost_at = self.open.lost_at.or(Some(self.open.brace_depth));
        }
    }

    /// An item of a list that has no designator.
    pub(crate) fn positional_item(&mut self, span: Span) {
        let Some(level) = self.open.levels.iter().rfind(|level| level.is_braced) else { return };
        if self.types().record(level.object.ty).is_some_and(|record| record.wants_designators) {
            let message =
                format!("the members of {} should be initialized by name", self.quote(level.object.ty));
            self.typer.warn(Warning::DesignatedInit, span, message);
        }
    }

    fn designate_member(&mut self, name: Name, span: Span) -> Option<()> {
        let path = self.typer.member_path(self.open.top().object.ty, name, span)?;
        for (depth, field) in path.into_iter().enumerate() {
            if depth > 0 {
                let anonymous = self.step()?;
                self.descend(anonymous, false);
            }
            let level = self.open.top();
            level.next = (field.as_u32() - self.typer.types().record(level.object.ty)?.fields.start).into();
        }
        Some(())
    }

    fn designate_elements(&mut self, first: ExprId, last: Option<ExprId>, span: Span) -> Option<()> {
        let ty = self.open.top().object.ty;
        let TypeKind::Array { element, length } = self.types().kind(ty) else {
            self.typer.error(
                span,
                format!("an index cannot designate a part of {}, which is not an array", self.quote(ty)),
            );
            return None;
        };
        let first = self.typer.constant_value(first, "an array designator")?;
        let last = last.map_or(Some(first), |last| self.typer.constant_value(last, "an array designator"))?;
        let limit = if let ArrayLength::Fixed(length) = length { length } else { MAX_REACH };
        let copies =
            self.open.repeats.iter().fold(last.saturating_sub(first).saturating_add(1), |all, repeat| {
                all.saturating_mul(repeat.count.into())
            });
        let problem = match () {
            _ if first < 0 || last >= limit.into() => {
                format!("array designator is outside the bounds of {}", self.quote(ty))
            }
            _ if first > last => "this range of elements is empty".to_string(),
            _ if copies > MAX_COPIES.into() => format!("ranges can designate at most {MAX_COPIES} elements"),
            _ => {
                self.open.top().next = last as u64;
                if first < last {
                    let (count, stride) = ((last - first + 1) as u64, self.types().size_of(element));
                    self.open.repeats.push(Repeat { brace_depth: self.open.brace_depth, count, stride });
                }
                return Some(());
            }
        };
        self.typer.error(span, problem);
        None
    }
}
