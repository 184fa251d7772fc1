//! Text as a list of statements, without comments.
//!
//! A statement ends with its line or at a `;`. A label and the `;;` that ends a bundle are statements of their
//! own. Comments run from `#` or `//` to the end of the line, or from `/*` to `*/`. A line of the form
//! `# 12 "file"`, as the preprocessor writes it, says where the next line came from.

use std::fmt::{self, Display};

use rustc_hash::FxHashMap;

use super::cursor::{Cursor, text};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Position {
    /// An index into [`Files`].
    pub(super) file: usize,
    pub(super) line: u32,
    pub(super) column: u32,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Site {
    pub(super) written: Position,
    /// For a statement of a macro, where the outermost macro was used.
    pub(super) invoked: Option<Position>,
}

#[derive(Clone)]
pub(super) struct Statement {
    pub(super) text: Vec<u8>,
    pub(super) site: Site,
}

#[derive(Default)]
pub(super) struct Files {
    pub(super) names: Vec<String>,
    numbers: FxHashMap<String, usize>,
}

impl Files {
    pub(super) fn number(&mut self, name: &str) -> usize {
        *self.numbers.entry(name.to_owned()).or_insert_with(|| {
            self.names.push(name.to_owned());
            self.names.len() - 1
        })
    }

    pub(super) fn show(&self, at: Position) -> impl Display {
        fmt::from_fn(move |out| write!(out, "{}:{}:{}", self.names[at.file], at.line, at.column))
    }
}

pub(super) fn split(source: &[u8], file: usize, files: &mut Files) -> Vec<Statement> {
    let mut splitter = Splitter::default();
    let mut at = Position { file, line: 1, column: 1 };
    for (line, following) in source.split(|&byte| byte == b'\n').zip(2..) {
        match line_marker(line).filter(|_| splitter.open_comment.is_none()) {
            // This is how a compiler says that a piece of inline assembly is over.
            Some((0, Some(name))) if name.is_empty() => (at.file, at.line) = (file, following),
            Some((number, name)) => {
                (at.file, at.line) = (name.map_or(at.file, |it| files.number(&it)), number)
            }
            None => {
                splitter.line(line, at);
                at.line = at.line.saturating_add(1);
            }
        }
    }
    splitter.finish();
    if let Some(start) = splitter.open_comment {
        splitter.add(b"/*", start);
        splitter.finish();
    }
    splitter.statements
}

fn line_marker(line: &[u8]) -> Option<(u32, Option<String>)> {
    let mut cursor = Cursor::new(line.strip_prefix(b"#")?);
    let is_directive = cursor.eat("line");
    let number = cursor.word()?.parse().ok()?;
    let name = cursor.string().ok().map(|name| text(&name));
    (is_directive || name.is_some()).then_some((number, name))
}

#[derive(Default)]
struct Splitter {
    statements: Vec<Statement>,
    current: Option<Statement>,
    /// Where the `/*` stands whose end has not been seen.
    open_comment: Option<Position>,
}

impl Splitter {
    fn line(&mut self, line: &[u8], mut at: Position) {
        let mut rest = line;
        while !rest.is_empty() {
            at.column = (line.len() - rest.len() + 1) as u32;
            rest = &rest[self.step(rest, at)..];
        }
        if self.open_comment.is_none() {
            self.finish();
        }
    }

    /// Takes the next piece of a line, and gives its length.
    fn step(&mut self, rest: &[u8], at: Position) -> usize {
        if self.open_comment.is_some() {
            self.open_comment.take_if(|_| rest.starts_with(b"*/"));
            return if self.open_comment.is_some() { 1 } else { 2 };
        }
        let length = match rest {
            [b'#', ..] | [b'/', b'/', ..] => return rest.len(),
            [b'/', b'*', ..] => {
                self.open_comment = Some(at);
                self.add(b" ", at);
                return 2;
            }
            [b';', b';', ..] => {
                self.finish();
                self.add(b";;", at);
                self.finish();
                return 2;
            }
            [b';', ..] => {
                self.finish();
                return 1;
            }
            [b'"', ..] => string_length(rest),
            [b'\'', b'\\', _, b'\'', ..] => 4,
            [b'\'', b'\\', _, ..] | [b'\'', _, b'\'', ..] => 3,
            [b'\'', _, ..] | [b':', b':', ..] => 2,
            _ => 1,
        };
        self.add(&rest[..length], at);
        if rest[0] == b':' && self.current.as_ref().is_some_and(|it| Cursor::new(&it.text).label().is_some())
        {
            self.finish();
        }
        length
    }

    fn add(&mut self, piece: &[u8], written: Position) {
        if self.current.is_some() || !piece[0].is_ascii_whitespace() {
            let start = || Statement { text: Vec::new(), site: Site { written, invoked: None } };
            self.current.get_or_insert_with(start).text.extend_from_slice(piece);
        }
    }

    fn finish(&mut self) {
        self.statements.extend(self.current.take());
    }
}

/// With both quotes, or all of `text` if the string does not end.
pub(super) fn string_length(text: &[u8]) -> usize {
    let mut length = 1;
    while let Some(&byte) = text.get(length) {
        length += if byte == b'\\' { 2 } else { 1 };
        if byte == b'"' {
            break;
        }
    }
    length.min(text.len())
}
