//! Source text and the places in it.
//!
//! The source map remembers each reading of a file and each macro expansion, and turns a [`Pos`]
//! back into a file, a line and a column. Nothing counts lines while lexing: a file's line table
//! is built when somebody first asks for it, which for most headers is never.

mod position;
mod text;

use std::sync::{Arc, OnceLock};

pub(crate) use position::{Pos, Span};
pub(crate) use text::SourceText;

/// The names of the texts that define the target's macros, and those of the flags.
pub(crate) const BUILT_IN: &str = "<built-in>";
pub(crate) const COMMAND_LINE: &str = "<command-line>";

/// One reading of a file. A header that is included twice has two.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct FileId(u32);

/// A place as the user knows it: outside every macro, and after `#line`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Location<'a> {
    pub(crate) path: &'a str,
    /// Counts from 1.
    pub(crate) line: u32,
    /// Counts bytes, from 1.
    pub(crate) column: u32,
    pub(crate) is_system: bool,
}

/// What `#line`, a line marker or `#pragma GCC system_header` says about the rest of a file.
struct LineMark {
    physical_line: u32,
    presumed_line: u32,
    path: Arc<str>,
    is_system: bool,
}

struct File {
    start: Pos,
    text: Arc<SourceText>,
    included_at: Pos,
    /// In order of line. The first one describes the file as it was opened.
    marks: Vec<LineMark>,
}

/// One replacement of a macro. Its addresses mirror the bytes of the replacement list.
#[derive(Clone, Copy)]
pub(crate) struct Expansion {
    start: Pos,
    replacement_list: Pos,
    pub(crate) invoked_at: Pos,
    /// Where the macro's name stands in its definition.
    pub(crate) defined_at: Pos,
}

/// Decodes the positions of one translation unit.
#[derive(Default)]
pub(crate) struct SourceMap {
    files: Vec<File>,
    expansions: Vec<Expansion>,
    /// The name and the closing parenthesis of each macro call that is written in a file.
    macro_calls: Vec<(Pos, Pos)>,
    /// Those of them that lie in no other, in order.
    outermost_calls: OnceLock<Vec<(u32, u32)>>,
    file_bytes: u32,
    expansion_bytes: u32,
}

impl SourceMap {
    /// Gives addresses to a reading of `text`, or nothing once 2 GiB of text have been read.
    pub(crate) fn add_file(
        &mut self,
        path: Arc<str>,
        text: Arc<SourceText>,
        included_at: Pos,
        is_system: bool,
    ) -> Option<FileId> {
        let start = Pos(self.file_bytes + 1);
        let end = u32::try_from(start.0 as usize + text.bytes().len()).ok()?;
        self.file_bytes = (end < Pos::FIRST_EXPANDED - 1).then_some(end)?;
        let marks = vec![LineMark { physical_line: 1, presumed_line: 1, path, is_system }];
        self.files.push(File { start, text, included_at, marks });
        Some(FileId(self.files.len() as u32 - 1))
    }

    /// Gives addresses to a copy of the `length` bytes at `replacement_list`, and returns the
    /// first. Once addresses run out there is none, and tokens go without their macro trail.
    pub(crate) fn add_expansion(
        &mut self,
        defined_at: Pos,
        invoked_at: Pos,
        replacement_list: Pos,
        length: u32,
    ) -> Option<Pos> {
        let start = Pos(Pos::FIRST_EXPANDED + self.expansion_bytes);
        self.expansion_bytes = start.0.checked_add(length)? - Pos::FIRST_EXPANDED;
        self.expansions.push(Expansion { start, replacement_list, invoked_at, defined_at });
        Some(start)
    }

    pub(crate) fn add_macro_call(&mut self, name: Pos, open: Pos, close: Pos) {
        if !open.is_from_macro() && !close.is_from_macro() {
            self.macro_calls.push((self.outside_macros(name), close));
        }
    }

    /// Whether a macro produced the token at `pos`, or took it as an argument. Ask after preprocessing.
    pub(crate) fn has_passed_through_macro(&self, pos: Pos) -> bool {
        pos.is_from_macro() || self.call_around(pos).is_some()
    }

    /// Where the outermost macro call begins that has `pos` among its arguments. Ask after preprocessing.
    pub(crate) fn call_around(&self, pos: Pos) -> Option<Pos> {
        let calls = self.outermost_calls.get_or_init(|| {
            let mut calls: Vec<(u32, u32)> = self.macro_calls.iter().map(|it| (it.0.0, it.1.0)).collect();
            calls.sort_unstable();
            calls.dedup_by(|inner, outer| inner.1 <= outer.1);
            calls
        });
        let begun = &calls[..calls.partition_point(|call| call.0 <= pos.0)];
        begun.last().filter(|call| pos.0 < call.1).map(|call| Pos(call.0))
    }

    /// Renumbers and renames the lines that follow the one holding `after`.
    pub(crate) fn mark_lines(&mut self, after: Pos, presumed_line: u32, path: Arc<str>, is_system: bool) {
        let Some((file, offset)) = self.decode(after) else { return };
        let file = &mut self.files[file.0 as usize];
        let physical_line = file.text.line_of(offset) + 1;
        file.marks.push(LineMark { physical_line, presumed_line, path, is_system });
    }

    /// The name of the unit: its first file's, unless that begins by naming another, as a listing does.
    pub(crate) fn main_path(&self) -> &str {
        let marks = self.files.first().map_or(&[][..], |file| &file.marks);
        marks.iter().rfind(|mark| mark.physical_line <= 2).map_or("", |mark| &mark.path)
    }

    pub(crate) fn reading_count(&self) -> usize {
        self.files.len()
    }

    pub(crate) fn start_of(&self, file: FileId) -> Pos {
        self.files[file.0 as usize].start
    }

    pub(crate) fn text_of(&self, file: FileId) -> &Arc<SourceText> {
        &self.files[file.0 as usize].text
    }

    /// The `#include` that read `file`, or [`Pos::NONE`].
    pub(crate) fn included_at(&self, file: FileId) -> Pos {
        self.files[file.0 as usize].included_at
    }

    /// The innermost expansion that produced the token at `pos`.
    pub(crate) fn expansion(&self, pos: Pos) -> Option<&Expansion> {
        pos.is_from_macro()
            .then(|| &self.expansions[self.expansions.partition_point(|other| other.start.0 <= pos.0) - 1])
    }

    /// Whether two tokens come from the same replacement of a macro, or both from none.
    pub(crate) fn are_in_one_list(&self, one: Pos, other: Pos) -> bool {
        self.expansion(one).map(|it| it.start) == self.expansion(other).map(|it| it.start)
    }

    /// Where the token at `pos` was written, which may be in a `#define`.
    pub(crate) fn spelling(&self, pos: Pos) -> Pos {
        self.expansion(pos).map_or(pos, |it| it.replacement_list.advance(pos.offset_from(it.start)))
    }

    /// The outermost macro invocation that led to `pos`, or `pos` itself outside macros.
    pub(crate) fn outside_macros(&self, mut pos: Pos) -> Pos {
        while let Some(expansion) = self.expansion(pos) {
            pos = expansion.invoked_at;
        }
        pos
    }

    /// How many macros, one inside the other, led to `pos`.
    pub(crate) fn macro_depth(&self, pos: Pos) -> usize {
        std::iter::successors(self.expansion(pos), |it| self.expansion(it.invoked_at)).count()
    }

    /// The file and byte offset of `pos`, outside macros.
    pub(crate) fn decode(&self, pos: Pos) -> Option<(FileId, usize)> {
        let pos = self.outside_macros(pos);
        let index = self.files.partition_point(|file| file.start.0 <= pos.0).checked_sub(1)?;
        Some((FileId(index as u32), pos.offset_from(self.files[index].start)))
    }

    /// The file, line and column that `__LINE__`, messages and debuggers give to `pos`.
    pub(crate) fn locate(&self, pos: Pos) -> Option<Location<'_>> {
        let (file, offset) = self.decode(pos)?;
        let File { text, marks, .. } = &self.files[file.0 as usize];
        let line = text.line_of(offset);
        let mark = &marks[marks.partition_point(|mark| mark.physical_line <= line) - 1];
        Some(Location {
            path: &mark.path,
            line: mark.presumed_line.wrapping_add(line - mark.physical_line),
            column: (offset - text.line_start(line)) as u32 + 1,
            is_system: mark.is_system,
        })
    }

    /// The first position that [`SourceMap::locate`] gives this place for.
    pub(crate) fn find(&self, path: &str, line: u32, column: u32) -> Option<Pos> {
        self.files.iter().find_map(|File { start, text, marks, .. }| {
            marks.iter().enumerate().filter(|(_, mark)| *mark.path == *path).find_map(|(index, mark)| {
                let physical = mark.physical_line.checked_add(line.checked_sub(mark.presumed_line)?)?;
                let end =
                    marks.get(index + 1).map_or(text.line_of(text.bytes().len()), |it| it.physical_line);
                (physical < end).then(|| {
                    let indent = (column.saturating_sub(1) as usize).min(text.line(physical).len());
                    start.advance(text.line_start(physical) + indent)
                })
            })
        })
    }

    /// The physical line of a token that no macro produced, and the blanks that the line begins with.
    pub(crate) fn indentation(&self, pos: Pos) -> Option<(u32, &[u8])> {
        let (file, offset) = self.decode(pos).filter(|_| !pos.is_from_macro())?;
        let text = self.text_of(file);
        let number = text.line_of(offset);
        let line = text.line(number);
        Some((number, &line[..line.len() - line.trim_ascii_start().len()]))
    }

    /// Whether the token at `pos` was written in the unit's own file, outside any macro.
    pub(crate) fn is_in_main_file(&self, pos: Pos) -> bool {
        !pos.is_from_macro() && self.locate(pos).is_some_and(|location| location.path == self.main_path())
    }

    /// Whether the token at `pos` was written in a system header, be it in one of its macros.
    pub(crate) fn is_in_system_header(&self, pos: Pos) -> bool {
        let pos = self.spelling(pos);
        let Some((file, _)) = self.decode(pos) else { return false };
        match &self.files[file.0 as usize].marks[..] {
            [only] => only.is_system,
            _ => self.locate(pos).is_some_and(|location| location.is_system),
        }
    }

    /// A key that sorts positions as the compiler meets them, through includes and macros.
    pub(crate) fn reading_order(&self, mut pos: Pos) -> Vec<u32> {
        let mut path = Vec::new();
        while pos != Pos::NONE {
            path.push(pos.0);
            pos = match self.expansion(pos) {
                Some(expansion) => expansion.invoked_at,
                None => self.decode(pos).map_or(Pos::NONE, |(file, _)| self.included_at(file)),
            };
        }
        path.reverse();
        path
    }
}
