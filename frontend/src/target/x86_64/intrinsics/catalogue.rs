//! Reads the rows of the `.txt` files in this folder.
//!
//! A row is `NAME = BODY` or `NAME: RESULT PARAMETER... = BODY`.
//!
//! - A name that begins with `_` is whole. Any other is a stem, which follows `_mm_`, `_mm256_` or `_mm512_`. In it `$`
//!   stands for the width in bits. A `?` after it says that it has masked forms although its body is no instruction.
//! - `{a,b}` makes a row for each choice, and all such lists of a row advance together. `[a,b]` does the same
//!   independently.
//! - The types are [slots](super::slot). Without them, the body is an instruction, which gives them.
//! - The body is a [term](super::evaluate). The letters from `a` on are the parameters, and an instruction without
//!   operands takes them all.
//! - Of several rows for one name, the first that has the wanted form counts.
//!
//! A line `@ FEATURE FEATURE FEATURE` gives what the following rows need at each width, besides what their instructions
//! do. `-` says that they lack that width, and `+` that they need nothing.

use std::sync::LazyLock;

use psicc_middle::ir::{FeatureSet, Target};
use psicc_middle::machine::x86_64::simd::Simd;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

const FILES: [&str; 4] = [
    include_str!("floats.txt"),
    include_str!("integers.txt"),
    include_str!("moves.txt"),
    include_str!("scalars.txt"),
];

/// A word with its operands: `pshufd(a, 27)`.
pub(super) struct Term {
    pub word: String,
    /// What follows the word after a full stop.
    pub suffix: Option<String>,
    pub operands: Vec<Term>,
    simd: Option<Simd>,
}

impl Term {
    pub(super) fn letter(index: usize) -> Term {
        Term { word: char::from(b'a' + index as u8).into(), suffix: None, operands: Vec::new(), simd: None }
    }

    pub(super) fn as_letter(&self) -> Option<usize> {
        if let [letter @ b'a'..=b'z'] = self.word.as_bytes() {
            Some(usize::from(letter - b'a'))
        } else {
            None
        }
    }

    pub(super) fn instruction(&self) -> Option<Simd> {
        self.simd
    }

    /// The term that `masked` is applied to, or else this one.
    pub(super) fn unmasked(&self) -> &Term {
        if self.word == "masked" { &self.operands[0] } else { self }
    }

    fn parse(text: &mut &str) -> Term {
        let (head, rest) = text.split_at(text.find(['(', ',', ')']).unwrap_or(text.len()));
        let (word, suffix) =
            head.trim().split_once('.').map_or((head.trim(), None), |(word, end)| (word, Some(end)));
        let simd = (word.len() > 1).then(|| Simd::named(word)).flatten();
        let mut term =
            Term { word: word.into(), suffix: suffix.map(String::from), operands: Vec::new(), simd };
        *text = rest;
        while let Some(rest) = text.strip_prefix(if term.operands.is_empty() { '(' } else { ',' }) {
            *text = rest;
            term.operands.push(Term::parse(text));
        }
        *text = &text[usize::from(!term.operands.is_empty())..];
        term
    }
}

pub(super) struct Definition {
    pub signature: Option<String>,
    pub body: Term,
    pub features: FeatureSet,
    pub is_maskable: bool,
}

/// One of the rows that a line makes.
#[derive(Clone, Copy)]
struct Row {
    line: &'static str,
    /// The `@` line that is in force.
    needs: &'static str,
    /// Which choice of the braces, and which of the brackets.
    choice: [usize; 2],
}

const LISTS: [[char; 2]; 2] = [['{', '}'], ['[', ']']];

/// The text with each list replaced by one of its choices.
fn chosen(mut text: &str, choice: [usize; 2]) -> String {
    let mut out = String::with_capacity(text.len());
    while let Some(start) = text.find(LISTS.map(|list| list[0])) {
        let kind = usize::from(text[start..].starts_with(LISTS[1][0]));
        let (list, rest) = text[start + 1..].split_once(LISTS[kind][1]).expect("a list is closed");
        out.extend([
            &text[..start],
            list.split(',').nth(choice[kind]).expect("the lists of a row are alike"),
        ]);
        text = rest;
    }
    out + text
}

static INDEX: LazyLock<FxHashMap<String, SmallVec<[Row; 1]>>> = LazyLock::new(|| {
    let (mut index, mut needs) = (FxHashMap::<String, SmallVec<_>>::default(), "");
    index.reserve(2048);
    for line in
        FILES.iter().flat_map(|file| file.lines()).filter(|line| !line.is_empty() && !line.starts_with('#'))
    {
        if let Some(features) = line.strip_prefix("@ ") {
            needs = features;
            continue;
        }
        let name = &line[..line.find([':', ' ', '?']).expect("a row has a body")];
        let [braces, brackets] = LISTS.map(|[open, close]| {
            name.split_once(open)
                .map_or(1, |(_, list)| list.split(close).next().unwrap_or(list).split(',').count())
        });
        for choice in (0..braces * brackets).map(|number| [number % braces, number / braces]) {
            index.entry(chosen(name, choice)).or_default().push(Row { line, needs, choice });
        }
    }
    index
});

/// The definitions that the name made of these two may have, the best first.
pub(super) fn definitions(prefix: &str, stem: &str, width: u32) -> impl Iterator<Item = Definition> + use<> {
    let keys = [format!("{prefix}{stem}"), stem.to_owned(), stem.replace(&(8 * width).to_string(), "$")];
    let rows = keys.into_iter().filter_map(|key| INDEX.get(&key)).flatten();
    rows.filter_map(move |row| {
        let features = match row.needs.split(' ').nth(width as usize / 32)? {
            "-" => return None,
            "+" => FeatureSet::EMPTY,
            name => Target::X86_64.machine().feature(name).expect("the catalogue names features").bit,
        };
        let line = chosen(row.line, row.choice);
        let (head, mut body) = line.split_once(" = ").expect("a row has a body");
        let signature = head.split_once(':').map(|(_, types)| types.to_owned());
        Some(Definition {
            signature,
            body: Term::parse(&mut body),
            features,
            is_maskable: head.contains('?'),
        })
    })
}

#[cfg(test)]
pub(super) fn stems() -> impl Iterator<Item = String> {
    INDEX.keys().map(|key| key.replace('$', "256"))
}
