//! Interned spellings.
//!
//! Each distinct spelling of a token is stored once and known by a small dense index, so that
//! macros and scopes are vectors indexed by name and nothing after the lexer compares strings.
//! Keywords and punctuators come first, at indices that are known when psicc is built.

use std::hash::Hasher;

use cranelift_entity::entity_impl;
use rustc_hash::FxHasher;

use super::keyword::KEYWORDS;
use super::token::PUNCTUATORS;

/// An interned spelling. It can index a `SecondaryMap`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Name(u32);
entity_impl!(Name, "name");

impl Name {
    /// The empty spelling.
    pub const EMPTY: Name = Name(0);

    const FIRST_PUNCTUATOR: usize = 1;
    const FIRST_KEYWORD: usize = Self::FIRST_PUNCTUATOR + PUNCTUATORS.len();

    /// The name of a row of the punctuator table.
    pub(super) const fn of_punctuator(row: usize) -> Name {
        Name((Self::FIRST_PUNCTUATOR + row) as u32)
    }

    /// The row of the keyword table that this name spells; past the table's end for other names.
    pub(super) fn keyword_row(self) -> usize {
        (self.0 as usize).wrapping_sub(Self::FIRST_KEYWORD)
    }
}

/// A slot of the hash table. Keeping the hash beside the name spares most probes a look at the text.
#[derive(Clone, Copy)]
struct Slot {
    hash: u32,
    name: Name,
}

const VACANT: Slot = Slot { hash: 0, name: Name(u32::MAX) };

/// Enough for a unit that includes the usual headers.
const INITIAL_SLOTS: usize = 1 << 14;

/// The spellings of one translation unit.
pub struct Names {
    text: Vec<u8>,
    /// Name `n` is `text[bounds[n]..bounds[n + 1]]`.
    bounds: Vec<usize>,
    /// Open addressing with linear probing; a power of two long and at most half full.
    slots: Vec<Slot>,
}

impl Default for Names {
    fn default() -> Names {
        let mut names = Names {
            text: Vec::with_capacity(INITIAL_SLOTS * 8),
            bounds: vec![0],
            slots: vec![VACANT; INITIAL_SLOTS],
        };
        let punctuators = PUNCTUATORS.iter().map(|row| row.0);
        for spelling in [""].into_iter().chain(punctuators).chain(KEYWORDS.iter().map(|row| row.0)) {
            names.intern(spelling);
        }
        names
    }
}

impl Names {
    #[inline]
    pub fn intern(&mut self, spelling: impl AsRef<[u8]>) -> Name {
        let spelling = spelling.as_ref();
        let hash = hash_of(spelling);
        self.probe(spelling, hash).unwrap_or_else(|vacant| self.insert(spelling, hash, vacant))
    }

    /// The name of `spelling`, if the translation unit has it anywhere.
    pub fn find(&self, spelling: &str) -> Option<Name> {
        self.probe(spelling.as_bytes(), hash_of(spelling.as_bytes())).ok()
    }

    /// The spelling as it was written. A literal need not be UTF-8.
    #[inline]
    pub fn bytes(&self, name: Name) -> &[u8] {
        &self.text[self.bounds[name.0 as usize]..self.bounds[name.0 as usize + 1]]
    }

    /// The spelling as text: whole for all but literals, which end at a byte that is not UTF-8.
    pub fn text(&self, name: Name) -> &str {
        let bytes = self.bytes(name);
        str::from_utf8(bytes).unwrap_or_else(|_| bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid()))
    }

    /// How many names there are. Their indices are all smaller.
    pub fn count(&self) -> usize {
        self.bounds.len() - 1
    }

    /// The name of `spelling`, or the vacant slot where it belongs.
    #[inline]
    fn probe(&self, spelling: &[u8], hash: u32) -> Result<Name, usize> {
        let mask = self.slots.len() - 1;
        let mut index = hash as usize & mask;
        loop {
            let slot = self.slots[index];
            if slot.name == VACANT.name {
                return Err(index);
            }
            if slot.hash == hash && are_equal(self.bytes(slot.name), spelling) {
                return Ok(slot.name);
            }
            index = (index + 1) & mask;
        }
    }

    fn insert(&mut self, spelling: &[u8], hash: u32, vacant: usize) -> Name {
        let name = Name(self.count() as u32);
        self.text.extend_from_slice(spelling);
        self.bounds.push(self.text.len());
        self.slots[vacant] = Slot { hash, name };
        if self.count() * 2 > self.slots.len() {
            self.grow();
        }
        name
    }

    #[cold]
    fn grow(&mut self) {
        let mut slots = vec![VACANT; self.slots.len() * 4];
        let mask = slots.len() - 1;
        for &slot in self.slots.iter().filter(|slot| slot.name != VACANT.name) {
            let mut index = slot.hash as usize & mask;
            while slots[index].name != VACANT.name {
                index = (index + 1) & mask;
            }
            slots[index] = slot;
        }
        self.slots = slots;
    }
}

#[inline]
fn hash_of(spelling: &[u8]) -> u32 {
    let mut hasher = FxHasher::default();
    hasher.write(spelling);
    hasher.finish() as u32
}

/// Equality without a call of `memcmp`, for the short spellings that most are: their two ends cover them.
#[inline]
fn are_equal(a: &[u8], b: &[u8]) -> bool {
    fn ends<const N: usize>(bytes: &[u8]) -> (Option<&[u8; N]>, Option<&[u8; N]>) {
        (bytes.first_chunk(), bytes.last_chunk())
    }
    match a.len() {
        length if length != b.len() => false,
        1 => a[0] == b[0],
        2..4 => ends::<2>(a) == ends::<2>(b),
        4..8 => ends::<4>(a) == ends::<4>(b),
        8..=16 => ends::<8>(a) == ends::<8>(b),
        _ => a == b,
    }
}
