//! The text of `-E`.
//!
//! Compiling the listing must give what compiling the source gives. So tokens stay on their
//! lines, line markers in gcc's form say where those are, and a space goes between any two
//! tokens that would otherwise be read as something else.

use std::io::Write;

use super::search::EMBEDDED_MARK;
use super::{Event, Move, Preprocessed, quoted};
use crate::lex::{Dialect, Token, TokenFlags, TokenKind};
use crate::source::{BUILT_IN, COMMAND_LINE, Location, Pos};

/// What `-E` prints.
#[derive(Clone, Copy, Debug, Default)]
pub struct Listing {
    /// `-P`.
    pub omits_line_markers: bool,
    /// `-dD`: each `#define` and `#undef` too.
    pub definitions: bool,
    /// `-dN`: the same, with only the names.
    pub macro_names: bool,
    /// `-dI`: each `#include` too.
    pub includes: bool,
    /// `-C`: the comments too.
    pub comments: bool,
    /// `-dM`: nothing but the macros that are defined at the end.
    pub only_macros: bool,
    /// `-fworking-directory`: a second marker names that, with two slashes at its end.
    pub working_directory: bool,
}

/// A gap of more lines than this is bridged by a marker.
const MAX_BLANK_LINES: u32 = 8;

struct Printer<'a> {
    unit: &'a Preprocessed,
    dialect: Dialect,
    has_markers: bool,
    text: Vec<u8>,
    /// Where a reader of the text so far believes itself to be.
    path: &'a str,
    line: u32,
    /// The start of the main file, while other files are read before it.
    start: Option<Location<'a>>,
    /// For each file that has been entered and not left, whether it is one of those.
    are_preloaded: Vec<bool>,
    /// The last token of the line, and where its spelling starts in `text`.
    previous: Option<(Token, usize)>,
    /// Whether the line so far ends with a comment.
    is_after_comment: bool,
}

pub(crate) fn print(unit: &Preprocessed, listing: Listing, dialect: Dialect) -> Vec<u8> {
    let has_markers = !listing.omits_line_markers && !listing.only_macros;
    let text = Vec::with_capacity(unit.tokens.len() * 8);
    let mut printer = Printer {
        unit,
        dialect,
        has_markers,
        text,
        path: "",
        line: 1,
        start: None,
        are_preloaded: Vec::new(),
        previous: None,
        is_after_comment: false,
    };
    let mut events = &unit.events[..];
    for (index, &token) in unit.tokens.iter().enumerate() {
        while let [(before, event), later @ ..] = events
            && *before <= index
        {
            printer.event(event);
            events = later;
        }
        printer.token(token);
    }
    printer.begin();
    let second_line = printer
        .text
        .iter()
        .position(|&byte| byte == b'\n')
        .filter(|_| has_markers && listing.working_directory);
    if let Some((end, folder)) = second_line.and_then(|end| Some((end + 1, std::env::current_dir().ok()?))) {
        let marker = [&b"# 1 "[..], &quoted(&format!("{}//", folder.display())), b"\n"].concat();
        printer.text.splice(end..end, marker);
    }
    printer.text
}

impl<'a> Printer<'a> {
    fn event(&mut self, event: &Event) {
        match *event {
            Event::Moved(pos, movement) => {
                let Some((file, offset)) = self.unit.sources.decode(pos) else { return };
                // After a directive, reading stands at its newline and goes on with the next line.
                let is_after_directive =
                    offset > 0 && self.unit.sources.text_of(file).bytes()[offset] == b'\n';
                if let Some(location) = self.unit.sources.locate(pos.advance(is_after_directive.into())) {
                    self.moved(location, movement, self.unit.sources.included_at(file) == Pos::NONE);
                }
            }
            Event::Line(pos, ref text) => {
                self.start_line(pos);
                self.write_lines(text);
                self.newline();
            }
            Event::Comment(pos, length) => self.comment(pos, length),
        }
    }

    /// As in gcc's listings, the files that are read before the main one are included by the command line. Tools that
    /// follow the markers would otherwise take them for the program's own `#include`s.
    fn moved(&mut self, location: Location<'a>, movement: Move, has_no_includer: bool) {
        let leaves_preloaded = matches!(movement, Move::Return) && self.are_preloaded.pop() == Some(true);
        self.are_preloaded.extend(matches!(movement, Move::Enter).then_some(has_no_includer));
        match movement {
            Move::Enter if has_no_includer && location.path == COMMAND_LINE => {}
            _ if has_no_includer && [BUILT_IN, COMMAND_LINE].contains(&location.path) => {
                self.marker(Location { is_system: false, ..location }, Move::Jump)
            }
            _ if leaves_preloaded => {
                if self.path != COMMAND_LINE {
                    self.marker(Location { path: COMMAND_LINE, line: 1, ..location }, Move::Return);
                }
                self.start = Some(location);
            }
            Move::Enter if !has_no_includer => {
                self.begin();
                self.marker(location, movement);
            }
            _ => self.marker(location, movement),
        }
    }

    fn begin(&mut self) {
        if let Some(start) = self.start.take().filter(|_| self.path == COMMAND_LINE) {
            self.marker(start, Move::Jump);
        }
    }

    fn write_lines(&mut self, text: &[u8]) {
        self.text.extend_from_slice(text);
        self.line = self.line.wrapping_add(memchr::memchr_iter(b'\n', text).count() as u32);
    }

    fn comment(&mut self, pos: Pos, length: usize) {
        let sources = &self.unit.sources;
        let Some((file, offset)) = sources.decode(pos) else { return };
        let text = &sources.text_of(file).bytes()[offset..][..length];
        let begins_line = text_before_is_blank(sources.text_of(file).bytes(), offset);
        let is_line_empty = self.previous.is_none() && !self.is_after_comment;
        let indent = if begins_line || is_line_empty { self.start_line(pos) as usize - 1 } else { 1 };
        self.text.resize(self.text.len() + indent, b' ');
        self.write_lines(text);
        (self.previous, self.is_after_comment) = (None, true);
        if text.starts_with(b"//") {
            self.end_line();
        }
    }

    fn token(&mut self, token: Token) {
        match token.kind {
            TokenKind::Eof | TokenKind::LineEnd => return self.end_line(),
            TokenKind::Pragma => {
                self.start_line(token.pos);
                self.previous = Some((token, self.text.len()));
                return self.text.extend_from_slice(b"#pragma");
            }
            _ => {}
        }
        if self.is_after_comment && self.is_on_comments_line(token) {
            self.text.push(b' ');
        } else if token.flags.contains(TokenFlags::LINE_START) || self.previous.is_none() {
            // What a macro gives stands where the macro's name stood, even if it comes from an argument.
            let written = self.unit.sources.outside_macros(token.pos);
            let call = self
                .unit
                .sources
                .call_around(written)
                .filter(|_| token.flags.contains(TokenFlags::LINE_START));
            let column = self.start_line(call.unwrap_or(written));
            // A `#` in the first column would be taken for a directive.
            let indent = (column as usize - 1).max((token.kind == TokenKind::Hash).into());
            self.text.resize(self.text.len() + indent, b' ');
        } else if token.flags.contains(TokenFlags::SPACED) || self.would_merge(token) {
            self.text.push(b' ');
        }
        (self.previous, self.is_after_comment) = (Some((token, self.text.len())), false);
        match token.kind {
            TokenKind::Embed => {
                self.unit.embeds[&token.name].iter().for_each(|byte| _ = write!(self.text, "{byte},"));
                self.text.pop();
            }
            _ => self.text.extend_from_slice(self.unit.names.bytes(token.name)),
        }
    }

    /// Whether no line ends between a comment and `token`, which follows it.
    fn is_on_comments_line(&self, token: Token) -> bool {
        let sources = &self.unit.sources;
        let place = sources.decode(token.pos);
        place.is_some_and(|(file, offset)| !text_before_is_blank(sources.text_of(file).bytes(), offset))
    }

    fn would_merge(&mut self, token: Token) -> bool {
        let Some((previous, start)) = self.previous else { return false };
        let end = self.text.len();
        // What was written without a blank gets none, since linker scripts and other texts that are not C depend on that.
        if token.pos == previous.pos.advance(end - start)
            && self.unit.sources.are_in_one_list(previous.pos, token.pos)
        {
            return false;
        }
        if let (TokenKind::Slash, [b'/' | b'*', ..]) | (TokenKind::Dot, b".") =
            (previous.kind, self.unit.names.bytes(token.name))
        {
            return true;
        }
        self.text.extend_from_slice(self.unit.names.bytes(token.name));
        self.text.push(b'\n');
        let merges = self.dialect.scan(&self.text, start).1 != end;
        self.text.truncate(end);
        merges && previous.kind != TokenKind::Stray
    }

    /// Moves to the beginning of a line that counts as the line of `pos`, and gives its column.
    fn start_line(&mut self, pos: Pos) -> u32 {
        self.end_line();
        let Some(location) = self.unit.sources.locate(pos) else { return 1 };
        match location.line.checked_sub(self.line) {
            _ if !self.has_markers => {}
            Some(gap @ ..=MAX_BLANK_LINES) if location.path == self.path => {
                (0..gap).for_each(|_| self.newline())
            }
            _ => self.marker(location, Move::Jump),
        }
        location.column
    }

    fn marker(&mut self, location: Location<'a>, movement: Move) {
        self.end_line();
        if !self.has_markers {
            return;
        }
        _ = write!(self.text, "# {} ", location.line);
        // Tools that make rules of line markers know this name for what is no file, and no other.
        self.text.extend(quoted(if location.path.starts_with(EMBEDDED_MARK) {
            BUILT_IN
        } else {
            location.path
        }));
        self.text.extend_from_slice(match movement {
            Move::Jump => b"",
            Move::Enter => b" 1",
            Move::Return => b" 2",
        });
        self.text.extend_from_slice(if location.is_system { b" 3\n" } else { b"\n" });
        (self.path, self.line) = (location.path, location.line);
    }

    fn end_line(&mut self) {
        if self.previous.take().is_some() | std::mem::take(&mut self.is_after_comment) {
            self.newline();
        }
    }

    fn newline(&mut self) {
        self.text.push(b'\n');
        self.line = self.line.wrapping_add(1);
    }
}

/// Whether only blanks stand before `offset` on its line.
fn text_before_is_blank(text: &[u8], offset: usize) -> bool {
    text[..offset].iter().rfind(|byte| !matches!(byte, b' ' | b'\t')).is_none_or(|&byte| byte == b'\n')
}
