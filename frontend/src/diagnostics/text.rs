//! Messages as text, in the form that editors and build tools know from gcc and clang:
//!
//! ```text
//! In file included from main.c:1:
//! list.h:7:12: error: invalid operands to binary '+'
//!     7 |     return head + tail;
//!       |            ~~~~ ^ ~~~~
//! ```
//!
//! A message inside a macro is placed at the invocation, with a note for each macro on the way.

use std::fmt::Write;
use std::ops::Range;

use anstyle::{AnsiColor, Style};
use unicode_width::UnicodeWidthChar;

use super::Appearance;
use super::columns::Columns;
use super::message::{Label, Message, Place, shorten};
use crate::source::{FileId, Pos, SourceMap};

/// Of a longer line, only this many bytes on each side of the caret are shown.
const MAX_CONTEXT: usize = 120;

pub(super) struct TextWriter<'a> {
    sources: &'a SourceMap,
    appearance: Appearance,
    pub(super) text: String,
    /// The file of the last message, whose include trail need not be repeated.
    last_file: Option<FileId>,
}

impl<'a> TextWriter<'a> {
    pub(super) fn new(sources: &'a SourceMap, appearance: Appearance) -> TextWriter<'a> {
        TextWriter { sources, appearance, text: String::new(), last_file: None }
    }

    pub(super) fn write(&mut self, message: &Message) {
        let mut prefix = match &message.place {
            Place::Source { file, offset, location, .. } => {
                if self.last_file.replace(*file) != Some(*file) && !message.is_in_definition {
                    self.include_trail(*file);
                }
                let columns = Columns::of(self.sources, *file, *offset, self.appearance);
                let column = columns.counting(self.appearance.counts_cells.unwrap_or(false));
                format!("{}:{}:{column}", location.path, location.line)
            }
            Place::Named(name) => name.clone(),
        };
        if self.appearance.omits_column && matches!(message.place, Place::Source { .. }) {
            prefix.truncate(prefix.rfind(':').unwrap_or_default());
        }
        let colour = match message.label {
            Label::Error | Label::Fatal => AnsiColor::Red,
            Label::Warning => AnsiColor::Magenta,
            Label::Note | Label::Remark => AnsiColor::Cyan,
        };
        let (bold, tint) = (self.style(Style::new().bold()), self.style(colour.on_default().bold()));
        let flag = message.flag.as_ref().filter(|_| !self.appearance.omits_flag);
        let flag = flag.map(|flag| format!(" [{flag}]")).unwrap_or_default();
        let (label, words) = (message.label.name(), &message.words);
        _ = writeln!(self.text, "{bold}{prefix}:{bold:#} {tint}{label}:{tint:#} {bold}{words}{flag}{bold:#}");
        if let Place::Source { file, offset, location, ranges } = &message.place
            && !self.appearance.omits_source
        {
            self.source_line(*file, *offset, location.line, ranges, &message.edits);
        }
        if let (Place::Source { file, location, .. }, true) = (&message.place, self.appearance.lists_fixes) {
            for (bytes, text) in &message.edits {
                let [start, end] = [bytes.start, bytes.end].map(|offset| {
                    let at = self.sources.locate(self.sources.start_of(*file).advance(offset));
                    at.map_or(String::new(), |at| format!("{}:{}", at.line, at.column))
                });
                _ = writeln!(self.text, "fix-it:{:?}:{{{start}-{end}}}:{text:?}", location.path);
            }
        }
        message.notes.iter().for_each(|note| self.write(note));
    }

    fn include_trail(&mut self, file: FileId) {
        let includer = |&pos: &Pos| Some(self.sources.included_at(self.sources.decode(pos)?.0));
        let positions = std::iter::successors(Some(self.sources.included_at(file)), includer);
        let mut trail: Vec<_> = positions.filter_map(|pos| self.sources.locate(pos)).collect();
        shorten(&mut trail);
        for location in trail.iter().rev() {
            _ = writeln!(self.text, "In file included from {}:{}:", location.path, location.line);
        }
    }

    fn source_line(
        &mut self,
        file: FileId,
        caret: usize,
        number: u32,
        ranges: &[Range<usize>],
        edits: &[(Range<usize>, String)],
    ) {
        let text = self.sources.text_of(file);
        let line = text.line_of(caret);
        let line_start = text.line_start(line);
        let start = line_start.max(caret.saturating_sub(MAX_CONTEXT));
        let end = (line_start + text.line(line).len()).min(caret + MAX_CONTEXT).max(start);
        let tab_width = self.appearance.tab_width.unwrap_or(8);

        let (mut shown, mut marks) = (String::new(), String::new());
        let mut offset = start;
        let mut fixes = String::new();
        let mut show_fixes = |offset: usize, column: usize| {
            for (_, text) in edits.iter().filter(|edit| edit.0.start == offset) {
                fixes += &" ".repeat(column.saturating_sub(fixes.len()));
                fixes += text;
            }
        };
        for chunk in text.bytes()[start..end].utf8_chunks() {
            let valid = chunk.valid().chars().map(|character| (character, character.len_utf8()));
            for (character, length) in
                valid.chain(chunk.invalid().iter().map(|_| (char::REPLACEMENT_CHARACTER, 1)))
            {
                show_fixes(offset, marks.len());
                let width = if character == '\t' {
                    tab_width - marks.len() % tab_width
                } else {
                    character.width().unwrap_or(1)
                };
                // A control character in the source must not reach the terminal.
                if character.is_control() {
                    shown += &" ".repeat(width)
                } else {
                    shown.push(character)
                }
                let underline = if ranges.iter().any(|range| range.contains(&offset)) { '~' } else { ' ' };
                marks.extend(
                    (0..width).map(|cell| if offset == caret && cell == 0 { '^' } else { underline }),
                );
                offset += length;
            }
        }
        show_fixes(end, marks.len());
        if caret >= end {
            marks.push('^');
        }
        let green = self.style(AnsiColor::Green.on_default().bold());
        let (numbered, gutter) = match self.appearance.omits_line_numbers {
            true => (String::new(), String::new()),
            false => (format!("{number:>5} |"), format!("{} |", " ".repeat(number.to_string().len().max(5)))),
        };
        _ = writeln!(self.text, "{numbered} {shown}\n{gutter} {green}{}{green:#}", marks.trim_end());
        if !fixes.is_empty() {
            _ = writeln!(self.text, "{gutter} {green}{fixes}{green:#}");
        }
    }

    fn style(&self, style: Style) -> Style {
        if self.appearance.colour { style } else { Style::new() }
    }
}
