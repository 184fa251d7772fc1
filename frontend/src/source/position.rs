//! Places in the source, four bytes each.
//!
//! Every reading of a file and every macro expansion is given a range of one 32-bit address
//! space, so a single number says where a token was spelled, which macros brought it there and
//! which `#include` lines led to its file. Only the [`SourceMap`](super::SourceMap) can decode one.

/// The place of one byte of source text. The default is [`Pos::NONE`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Pos(pub(super) u32);

impl Pos {
    /// The place of what was never written, such as a builtin's declaration.
    pub(crate) const NONE: Pos = Pos(0);

    /// Files take the addresses below this one, and macro expansions the rest.
    pub(super) const FIRST_EXPANDED: u32 = 1 << 31;

    /// Whether the token came from a macro's replacement list. Macro arguments keep their own place.
    pub(crate) fn is_from_macro(self) -> bool {
        self.0 >= Self::FIRST_EXPANDED
    }

    /// The place `bytes` further on in the same file or replacement list.
    pub(crate) fn advance(self, bytes: usize) -> Pos {
        Pos(self.0.wrapping_add(bytes as u32))
    }

    /// Whether this comes before `other`, a place in the same file.
    pub(crate) fn precedes(self, other: Pos) -> bool {
        self.0 < other.0
    }

    /// How many bytes lie between `start` and this later place of the same file.
    pub(crate) fn offset_from(self, start: Pos) -> usize {
        self.0.wrapping_sub(start.0) as usize
    }
}

/// A run of tokens. Both ends are the *first* byte of a token, so no token needs to store its length.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Span {
    pub(crate) first: Pos,
    pub(crate) last: Pos,
}

impl Span {
    pub(crate) const NONE: Span = Span { first: Pos::NONE, last: Pos::NONE };

    /// From the start of this span to the end of `end`.
    pub(crate) fn to(self, end: impl Into<Span>) -> Span {
        Span { first: self.first, last: end.into().last }
    }
}

impl From<Pos> for Span {
    fn from(pos: Pos) -> Span {
        Span { first: pos, last: pos }
    }
}
