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

use super::policy::{Level, Timeline};
use super::warning::Group;
use super::{Diagnostic, Diagnostics, Severity, Warning};
use crate::lex::{Dialect, Names};
use crate::source::{FileId, Pos, SourceMap, Span};

/// How messages look.
#[derive(Clone, Copy, Debug, Default)]
pub struct Appearance {
    pub colour: bool,
    /// `-fmax-errors=`; zero for no limit.
    pub max_errors: usize,
}

/// The messages of a unit, ready for standard error.
#[derive(Debug, Default)]
pub struct Report {
    pub text: String,
    /// Counting warnings that were made errors.
    pub error_count: usize,
}

const ERROR: (&str, AnsiColor) = ("error", AnsiColor::Red);
const FATAL: (&str, AnsiColor) = ("fatal error", AnsiColor::Red);
const WARNING: (&str, AnsiColor) = ("warning", AnsiColor::Magenta);
const NOTE: (&str, AnsiColor) = ("note", AnsiColor::Cyan);

/// Of a longer trail of macros or includes, only the two ends are shown.
const MAX_TRAIL: usize = 6;
/// Of a longer line, only this many bytes on each side of the caret are shown.
const MAX_CONTEXT: usize = 120;
const TAB_WIDTH: usize = 8;

struct Renderer<'a> {
    sources: &'a SourceMap,
    names: &'a Names,
    dialect: Dialect,
    colour: bool,
    text: String,
    /// The file of the last message, whose include trail need not be repeated.
    last_file: Option<FileId>,
}

impl Diagnostics {
    pub(crate) fn render(
        &self,
        sources: &SourceMap,
        names: &Names,
        dialect: Dialect,
        appearance: Appearance,
    ) -> Report {
        let shown = &self.recorded[..self.closed_at.unwrap_or(self.recorded.len())];
        if shown.is_empty() {
            return Report::default();
        }
        let timeline = Timeline::new(&self.options, &self.pragmas, sources);
        let mut renderer = Renderer {
            sources,
            names,
            dialect,
            colour: appearance.colour,
            text: String::new(),
            last_file: None,
        };
        let mut error_count = 0;
        let mut shown: Vec<_> =
            shown.iter().enumerate().filter(|(_, it)| !self.is_excused(it, sources)).collect();
        // The stages report one after the other, and a reader goes down the file. A fatal error stays last.
        shown.sort_by_cached_key(|&(index, it)| {
            (self.closed_at == Some(index + 1), sources.reading_order(sources.outside_macros(it.span.first)))
        });
        for (index, diagnostic) in shown {
            let (label, flag) = match diagnostic.severity {
                Severity::Remark => (NOTE, String::new()),
                Severity::Error => {
                    (if self.closed_at == Some(index + 1) { FATAL } else { ERROR }, String::new())
                }

                Severity::Warning(warning) => match timeline.level(warning, diagnostic.span.first, sources) {
                    Level::Ignored => continue,
                    Level::Warning => (WARNING, format!(" [-W{}]", warning.name())),
                    Level::Error => (ERROR, format!(" [-Werror={}]", warning.name())),
                },
            };
            renderer.diagnostic(diagnostic, label, &flag);
            if label == ERROR || label == FATAL {
                error_count += 1;
                if error_count == appearance.max_errors {
                    break;
                }
            }
        }
        Report { text: renderer.text, error_count }
    }

    /// Whether this is a warning that a system header or a macro excuses. `#warning` is meant for the
    /// header's user, so it shows wherever it stands.
    fn is_excused(&self, diagnostic: &Diagnostic, sources: &SourceMap) -> bool {
        let Severity::Warning(warning) = diagnostic.severity else { return false };
        if warning.spares_macros() && sources.has_passed_through_macro(diagnostic.span.first) {
            return true;
        }
        let Span { first, last } = diagnostic.span;
        // A conversion that is wrong is wrong in the user's line, even if its operand is `NULL` or `stdin`.
        let is_users_fault = warning.group() == Group::Required || warning == Warning::Format;
        let is_system =
            |pos| sources.is_in_system_header(if is_users_fault { sources.outside_macros(pos) } else { pos });
        !self.options.in_system_headers && warning != Warning::Cpp && is_system(first) && is_system(last)
    }
}

impl Renderer<'_> {
    fn diagnostic(&mut self, diagnostic: &Diagnostic, label: (&str, AnsiColor), flag: &str) {
        let Diagnostic { span, points_after, .. } = *diagnostic;
        let anchor = if points_after { span.last } else { span.first };
        let mut ranges = diagnostic.ranges.clone();
        ranges.extend((!points_after).then_some(span));
        let is_past_token = points_after && !anchor.is_from_macro();
        let caret =
            if is_past_token { self.end_of_token(anchor) } else { self.sources.outside_macros(anchor) };
        self.message(caret, &ranges, label, &format!("{}{flag}", diagnostic.message));
        self.macro_trail(anchor);
        for (span, note) in &diagnostic.notes {
            self.message(self.sources.outside_macros(span.first), &[*span], NOTE, note);
        }
    }

    fn macro_trail(&mut self, mut pos: Pos) {
        let mut trail = Vec::new();
        while let Some(expansion) = self.sources.expansion(pos) {
            trail.push((self.sources.spelling(pos), expansion.macro_name));
            pos = expansion.invoked_at;
        }
        shorten(&mut trail);
        for &(spelling, name) in trail.iter().rev() {
            self.last_file = self.sources.decode(spelling).map(|(file, _)| file);
            let note = format!("expanded from macro '{}'", self.names.text(name));
            self.message(spelling, &[spelling.into()], NOTE, &note);
        }
    }

    fn include_trail(&mut self, file: FileId) {
        if self.last_file.replace(file) == Some(file) {
            return;
        }
        let includer = |&pos: &Pos| Some(self.sources.included_at(self.sources.decode(pos)?.0));
        let positions = std::iter::successors(Some(self.sources.included_at(file)), includer);
        let mut trail: Vec<_> = positions.filter_map(|pos| self.sources.locate(pos)).collect();
        shorten(&mut trail);
        for location in trail.iter().rev() {
            _ = writeln!(self.text, "In file included from {}:{}:", location.path, location.line);
        }
    }

    fn message(&mut self, caret: Pos, ranges: &[Span], (label, colour): (&str, AnsiColor), message: &str) {
        let place = self.sources.decode(caret).zip(self.sources.locate(caret));
        let prefix = match place {
            Some(((file, _), location)) => {
                self.include_trail(file);
                format!("{}:{}:{}", location.path, location.line, location.column)
            }
            None => "psicc".to_owned(),
        };
        let (bold, tint) = (self.style(Style::new().bold()), self.style(colour.on_default().bold()));
        _ = writeln!(self.text, "{bold}{prefix}:{bold:#} {tint}{label}:{tint:#} {bold}{message}{bold:#}");
        if let Some(((file, offset), location)) = place {
            self.source_line(file, offset, location.line, ranges);
        }
    }

    fn source_line(&mut self, file: FileId, caret: usize, number: u32, ranges: &[Span]) {
        let text = self.sources.text_of(file);
        let line = text.line_of(caret);
        let line_start = text.line_start(line);
        let start = line_start.max(caret.saturating_sub(MAX_CONTEXT));
        let end = (line_start + text.line(line).len()).min(caret + MAX_CONTEXT).max(start);
        let ranges: Vec<Range<usize>> = ranges.iter().filter_map(|&span| self.bytes_of(span, file)).collect();

        let (mut shown, mut marks) = (String::new(), String::new());
        let mut offset = start;
        for chunk in text.bytes()[start..end].utf8_chunks() {
            let valid = chunk.valid().chars().map(|character| (character, character.len_utf8()));
            for (character, length) in
                valid.chain(chunk.invalid().iter().map(|_| (char::REPLACEMENT_CHARACTER, 1)))
            {
                let width = if character == '\t' {
                    TAB_WIDTH - marks.len() % TAB_WIDTH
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
        if caret >= end {
            marks.push('^');
        }
        let green = self.style(AnsiColor::Green.on_default().bold());
        let gutter = " ".repeat(number.to_string().len().max(5));
        _ = writeln!(self.text, "{number:>5} | {shown}\n{gutter} | {green}{}{green:#}", marks.trim_end());
    }

    /// The bytes of `file` that `span` covers, once it is taken out of macros.
    fn bytes_of(&self, span: Span, file: FileId) -> Option<Range<usize>> {
        let offset = |pos| self.sources.decode(pos).filter(|place| place.0 == file).map(|place| place.1);
        Some(offset(span.first)?..offset(self.end_of_token(self.sources.outside_macros(span.last)))?)
    }

    fn end_of_token(&self, pos: Pos) -> Pos {
        let Some((file, offset)) = self.sources.decode(pos) else { return pos };
        let text = self.sources.text_of(file).bytes();
        match text.get(offset) {
            None | Some(b'\n') => pos,
            Some(_) => pos.advance(self.dialect.scan(text, offset).1 - offset),
        }
    }

    fn style(&self, style: Style) -> Style {
        if self.colour { style } else { Style::new() }
    }
}

fn shorten<T>(trail: &mut Vec<T>) {
    if trail.len() > MAX_TRAIL {
        trail.drain(MAX_TRAIL / 2..trail.len() - MAX_TRAIL / 2);
    }
}
