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

impl Sema<'_> {
    /// One designator of a chain such as `.a[2].b =`.
    pub(crate) fn designate(
        &mut self,
        open: &mut OpenInitializer,
        designator: Designator,
        is_first: bool,
        span: Span,
    ) {
        if is_first {
            open.close_implicit_levels();
            open.lost_at = open.lost_at.filter(|&depth| depth < open.brace_depth);
        } else {
            let object = self.next_subobject(open, span);
            self.descend(open, object, false);
        }
        open.top().is_designated = true;
        open.has_designators = true;
        let ty = open.top().object.ty;
        if self.types().is_error(ty) {
            return;
        }
        open.top().is_whole = !self.is_aggregate(ty);
        let found = match designator {
            Designator::Member(name) => self.designate_member(open, name, span),
            Designator::Index(index) => self.designate_elements(open, index, None, span),
            Designator::Range(first, last) => self.designate_elements(open, first, Some(last), span),
        };
        if found.is_none() {
            open.lost_at = open.lost_at.or(Some(open.brace_depth));
        }
    }

    /// An item of a list that has no designator.
    pub(crate) fn positional_item(&mut self, open: &OpenInitializer, span: Span) {
        let Some(level) = open.levels.iter().rfind(|level| level.is_braced) else { return };
        if self.types().record(level.object.ty).is_some_and(|record| record.wants_designators) {
            let message =
                format!("the members of {} should be initialized by name", self.quote(level.object.ty));
            self.warn(Warning::DesignatedInit, span, message);
        }
    }

    fn designate_member(&mut self, open: &mut OpenInitializer, name: Name, span: Span) -> Option<()> {
        let path = self.member_path(open.top().object.ty, name, span)?;
        for (depth, field) in path.into_iter().enumerate() {
            if depth > 0 {
                let anonymous = self.step(open)?;
                self.descend(open, anonymous, false);
            }
            let level = open.top();
            level.next = (field.as_u32() - self.types().record(level.object.ty)?.fields.start).into();
        }
        Some(())
    }

    fn designate_elements(
        &mut self,
        open: &mut OpenInitializer,
        first: ExprId,
        last: Option<ExprId>,
        span: Span,
    ) -> Option<()> {
        let ty = open.top().object.ty;
        let TypeKind::Array { element, length } = self.types().kind(ty) else {
            self.error(
                span,
                format!("an index cannot designate a part of {}, which is not an array", self.quote(ty)),
            );
            return None;
        };
        let first = self.constant_value(first, "an array designator")?;
        let last = last.map_or(Some(first), |last| self.constant_value(last, "an array designator"))?;
        let limit = if let ArrayLength::Fixed(length) = length { length } else { MAX_REACH };
        let copies = open.repeats.iter().fold(last.saturating_sub(first).saturating_add(1), |all, repeat| {
            all.saturating_mul(repeat.count.into())
        });
        let problem = match () {
            _ if first < 0 || last >= limit.into() => {
                format!("array designator is outside the bounds of {}", self.quote(ty))
            }
            _ if first > last => "this range of elements is empty".to_string(),
            _ if copies > MAX_COPIES.into() => format!("ranges can designate at most {MAX_COPIES} elements"),
            _ => {
                open.top().next = last as u64;
                if first < last {
                    let (count, stride) = ((last - first + 1) as u64, self.types().size_of(element));
                    open.repeats.push(Repeat { brace_depth: open.brace_depth, count, stride });
                }
                return Some(());
            }
        };
        self.error(span, problem);
        None
    }
}
