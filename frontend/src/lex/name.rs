//! Interned spellings.
//!
//! Each distinct spelling of a token is stored once and known by a small dense index, so that
//! macros and scopes are vectors indexed by name and nothing after the lexer compares strings.
//! Keywords and punctuators come first, at indices that are known when psicc is built.

use std::hash::BuildHasher;
use std::ops::Range;

use cranelift_entity::entity_impl;
use rustc_hash::FxBuildHasher;

use super::keyword::KEYWORDS;
use super::token::PUNCTUATORS;

/// An interned spelling. It can index a `SecondaryMap`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Name(u32);
entity_impl!(Name, "name");

impl Name {
    /// The empty spelling.
    pub(crate) const EMPTY: Name = Name(0);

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

/// What the hash table knows a spelling by. Up to [`Key::LONGEST`] bytes it is the spelling itself and its
/// length, so that most names are hashed and compared without a loop. Otherwise it is a hash of the spelling.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Key(u128);

impl Key {
    const LONGEST: usize = 15;

    /// Of the first `length` bytes.
    #[inline]
    fn short(bytes: [u8; 16], length: usize) -> Key {
        Key(u128::from_le_bytes(bytes) & ((1 << (8 * length)) - 1) | (length as u128) << 120)
    }

    fn of(spelling: &[u8]) -> Key {
        if spelling.len() <= Key::LONGEST {
            let bytes = spelling.iter().rev().fold(0, |bytes, &byte| bytes << 8 | u128::from(byte));
            return Key::short(bytes.to_le_bytes(), spelling.len());
        }
        Key(u128::from(FxBuildHasher.hash_one(spelling)) | u128::MAX << 120)
    }

    #[inline]
    fn hash(self) -> usize {
        let [low, high] =
            [self.0 as u64 ^ 0x243f_6a88_85a3_08d3, (self.0 >> 64) as u64 ^ 0x9e37_79b9_7f4a_7c15];
        let product = u128::from(low) * u128::from(high);
        ((product as u64 ^ (product >> 64) as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as usize
    }
}

/// Marks a slot of the hash table that holds no name.
const VACANT: Name = Name(u32::MAX);

/// Enough for a unit that includes the usual headers.
const INITIAL_SLOTS: usize = 1 << 14;

/// The spellings of one translation unit.
pub(crate) struct Names {
    text: Vec<u8>,
    /// Name `n` is `text[bounds[n]..bounds[n + 1]]`.
    bounds: Vec<usize>,
    keys: Vec<Key>,
    /// Open addressing with linear probing; a power of two long and at most half full.
    slots: Vec<Name>,
    longest: usize,
}

impl Default for Names {
    fn default() -> Names {
        let mut names = Names {
            text: Vec::with_capacity(INITIAL_SLOTS * 4),
            bounds: Vec::with_capacity(INITIAL_SLOTS / 4),
            keys: Vec::with_capacity(INITIAL_SLOTS / 4),
            slots: vec![VACANT; INITIAL_SLOTS],
            longest: 0,
        };
        names.bounds.push(0);
        let punctuators = PUNCTUATORS.iter().map(|row| row.0);
        for spelling in [""].into_iter().chain(punctuators).chain(KEYWORDS.iter().map(|row| row.0)) {
            names.intern(spelling);
        }
        names
    }
}

impl Names {
    pub(crate) fn intern(&mut self, spelling: impl AsRef<[u8]>) -> Name {
        self.intern_by(Key::of(spelling.as_ref()), spelling.as_ref())
    }

    /// As [`Names::intern`], but faster, since it may read on past the end of the part.
    #[inline]
    pub(crate) fn intern_part(&mut self, text: &[u8], part: Range<usize>) -> Name {
        let key = match text[part.start..].first_chunk() {
            Some(&bytes) if part.len() <= Key::LONGEST => Key::short(bytes, part.len()),
            _ => Key::of(&text[part.clone()]),
        };
        self.intern_by(key, &text[part])
    }

    #[inline(always)]
    fn intern_by(&mut self, key: Key, spelling: &[u8]) -> Name {
        self.probe(key, spelling).unwrap_or_else(|vacant| self.insert(key, spelling, vacant))
    }

    /// The name of `spelling`, if the translation unit has it anywhere.
    pub(crate) fn find(&self, spelling: &str) -> Option<Name> {
        self.probe(Key::of(spelling.as_bytes()), spelling.as_bytes()).ok()
    }

    /// The spelling as it was written. A literal need not be UTF-8.
    #[inline]
    pub(crate) fn bytes(&self, name: Name) -> &[u8] {
        &self.text[self.bounds[name.0 as usize]..self.bounds[name.0 as usize + 1]]
    }

    /// The spelling as text: whole for all but literals, which end at a byte that is not UTF-8.
    pub(crate) fn text(&self, name: Name) -> &str {
        let bytes = self.bytes(name);
        str::from_utf8(bytes).unwrap_or_else(|_| bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid()))
    }

    /// The length of the longest spelling.
    pub(crate) fn longest(&self) -> usize {
        self.longest
    }

    /// How many names there are. Their indices are all smaller.
    pub(crate) fn count(&self) -> usize {
        self.bounds.len() - 1
    }

    /// The name of `spelling`, or the vacant slot where it belongs.
    #[inline(always)]
    fn probe(&self, key: Key, spelling: &[u8]) -> Result<Name, usize> {
        let mask = self.slots.len() - 1;
        let mut index = key.hash() & mask;
        loop {
            let name = self.slots[index];
            match self.keys.get(name.0 as usize) {
                None => return Err(index),
                Some(&found)
                    if found == key && (spelling.len() <= Key::LONGEST || self.bytes(name) == spelling) =>
                {
                    return Ok(name);
                }
                Some(_) => index = (index + 1) & mask,
            }
        }
    }

    #[inline(never)]
    fn insert(&mut self, key: Key, spelling: &[u8], vacant: usize) -> Name {
        let name = Name(self.count() as u32);
        self.text.extend_from_slice(spelling);
        self.bounds.push(self.text.len());
        self.longest = self.longest.max(spelling.len());
        self.keys.push(key);
        self.slots[vacant] = name;
        if self.count() * 2 > self.slots.len() {
            self.grow();
        }
        name
    }

    #[cold]
    fn grow(&mut self) {
        self.slots = vec![VACANT; self.slots.len() * 4];
        let mask = self.slots.len() - 1;
        for (name, key) in self.keys.iter().enumerate() {
            let mut index = key.hash() & mask;
            while self.slots[index] != VACANT {
                index = (index + 1) & mask;
            }
            self.slots[index] = Name(name as u32);
        }
    }
}
