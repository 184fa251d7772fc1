//! The points at which each value is live, gathered on a walk forwards.

use crate::mir::VReg;
use crate::mir::collections::Dense;
use crate::regalloc::layout::Span;

/// A span, and where the one before it is.
type Link = (Span, u32);

const NO_LINK: u32 = u32::MAX;

pub(super) struct Spans {
    /// Most values have no other.
    latest: Dense<Link>,
    earlier: Vec<Link>,
}

impl Spans {
    pub(super) fn new(count: usize) -> Spans {
        Spans {
            latest: Dense::new(count, (Span::default(), NO_LINK)),
            earlier: Vec::with_capacity(count / 2),
        }
    }

    /// The one span of a value that has just been defined, or the last so far.
    #[inline]
    pub(super) fn latest(&mut self, value: VReg) -> &mut Span {
        &mut self.latest[value].0
    }

    /// The value, which has been defined, is live in `span` too.
    #[inline]
    pub(super) fn extend(&mut self, value: VReg, span: Span) {
        let latest = &mut self.latest[value];
        if latest.0.to == span.from {
            latest.0.to = span.to;
        } else {
            self.earlier.push(std::mem::replace(latest, (span, self.earlier.len() as u32)));
        }
    }

    /// The span of a value that has just one.
    #[inline]
    pub(super) fn sole(&self, value: VReg) -> Option<Span> {
        let (span, before) = self.latest[value];
        (before == NO_LINK).then_some(span)
    }

    /// From the last to the first.
    #[inline]
    pub(super) fn of(&self, value: VReg) -> impl Iterator<Item = Span> {
        let mut next = Some(&self.latest[value]);
        std::iter::from_fn(move || {
            let &(span, before) = next?;
            next = self.earlier.get(before as usize);
            Some(span)
        })
    }
}
