//! The limits that stop runaway input. Forty short lines can ask for a million million tokens.
//!
//! What is written in a file is never too much. The limits are on what macros and repeated inclusion
//! make of it, and each is far above what real programs need.

use super::Preprocessor;
use crate::lex::Token;

/// How many tokens a unit may have, beyond one for each byte of its files.
const MAX_MADE_TOKENS: usize = 1 << 24;
/// How many bytes those tokens may spell, beyond the bytes of its files.
const MAX_MADE_BYTES: usize = 1 << 28;
/// How many tokens one macro call or one directive may hold at a time.
pub(super) const MAX_HELD_TOKENS: usize = 1 << 24;
const MAX_REPLACEMENTS: usize = 1 << 24;
/// How many tokens, and bytes of new tokens, the replacements of a unit may handle in all.
const MAX_WORK: usize = 1 << 29;
/// What obeying a pragma counts as. Some are remembered to the end of the unit.
pub(super) const PRAGMA_WORK: usize = 1 << 9;
/// What each macro around `__LINE__` and its kin counts as. Their place is found through all of them.
pub(super) const LEVEL_WORK: usize = 32;
/// How long a token `#` and `##` may make.
pub(super) const MAX_SPELLING: usize = 1 << 24;

/// The output is looked over each time that it has grown by this many tokens.
const WINDOW: usize = 1 << 16;

/// What a unit has used so far.
#[derive(Default)]
pub(super) struct Budget {
    /// The size of the files that have been read, each counted once.
    pub(super) file_bytes: usize,
    /// The bytes that `Embed` tokens stand for.
    pub(super) packed_bytes: u64,
    replacements: usize,
    work: usize,
    tokens: usize,
    spelled_bytes: usize,
    /// How much of the output the last two count.
    counted: usize,
}

impl Preprocessor<'_> {
    #[inline]
    pub(super) fn count_replacement(&mut self, name: Token, work: usize) {
        self.budget.replacements += 1;
        if self.budget.replacements > MAX_REPLACEMENTS {
            self.exceed(name, "the translation unit replaces macros more than", MAX_REPLACEMENTS, "times");
        }
        self.spend(name, work);
    }

    #[inline]
    pub(super) fn spend(&mut self, place: Token, work: usize) {
        self.budget.work += work;
        if self.budget.work > MAX_WORK {
            self.exceed(place, "the translation unit's macros take more than", MAX_WORK, "steps");
        }
    }

    /// Ends the unit if one macro call or directive holds too many tokens.
    #[inline]
    pub(super) fn check_held(&mut self, place: Token, count: usize) {
        if count > MAX_HELD_TOKENS {
            self.exceed(place, "macros grow to more than", MAX_HELD_TOKENS, "tokens here");
        }
    }

    pub(super) fn refuse_long_token(&mut self, place: Token) {
        self.exceed(place, "this makes a token of more than", MAX_SPELLING, "bytes");
    }

    /// Whether it is time for [`Preprocessor::count_output`].
    #[inline]
    pub(super) fn is_window_full(&self) -> bool {
        self.output.len() >= self.budget.counted + WINDOW
    }

    /// Counts the tokens that have come out since the last call, and packs the lists of numbers among them.
    #[inline(never)]
    pub(super) fn count_output(&mut self) {
        let start = self.budget.counted.min(self.output.len());
        let window = &self.output[start..];
        let Some(&last) = window.last() else { return };
        // Few tokens cannot spell much unless one is long, so a small unit skips this.
        if window.len() * self.names.longest() > MAX_SPELLING || self.is_window_full() {
            self.budget.spelled_bytes +=
                window.iter().map(|it| self.names.bytes(it.name).len()).sum::<usize>();
        }
        self.budget.tokens += window.len();
        if self.is_window_full() && self.listing.is_none() {
            self.pack_numbers(start);
        }
        self.budget.counted = self.output.len();
        let Budget { tokens, spelled_bytes, file_bytes, .. } = self.budget;
        if tokens > file_bytes + MAX_MADE_TOKENS {
            self.exceed(last, "macros and includes make more than", MAX_MADE_TOKENS, "tokens");
        } else if spelled_bytes > file_bytes + MAX_MADE_BYTES {
            self.exceed(last, "macros and includes make more than", MAX_MADE_BYTES, "bytes of text");
        }
    }

    #[cold]
    fn exceed(&mut self, place: Token, what: &str, limit: usize, unit: &str) {
        self.abandon(place, format!("{what} {limit} {unit}"));
    }
}
