//! The stack of open files, and `#include`.
//!
//! The main file is opened first, and everything that comes before its first line (predefined
//! macros, `-D`, `-include`) is opened on top of it.

use std::collections::VecDeque;
use std::ffi::OsString;
use std::os::unix::ffi::OsStringExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{io, mem};

use super::search::{HeaderId, HeaderName};
use super::{Event, Move, Preprocessor, Source, predefined};
use crate::diagnostics::{Warning, describe_io_error};
use crate::lex::{Lexer, Token, TokenFlags, TokenKind};
use crate::options::{IncludePaths, InputKind, Options, Standard};
use crate::source::{BUILT_IN, COMMAND_LINE, Pos, SourceText};

/// How many times a unit may open a file. One that includes itself twice stays shallow, and never ends.
const MAX_READINGS: usize = 1 << 18;

/// glibc's statement of what the library supports, which gcc too reads before every unit.
const LIBRARY_PRELUDE: &str = "stdc-predef.h";

pub(super) struct OpenFile {
    pub(super) path: PathBuf,
    pub(super) header: Option<HeaderId>,
    pub(super) first_token: Pos,
    /// A system header or the predefined macros, whose definitions are checked only when they are used.
    pub(super) is_trusted: bool,
    /// For `-imacros`: the length that the output is cut back to when the file ends.
    discards_after: Option<usize>,
    /// How many conditionals were open before this file.
    pub(super) outer_conditionals: usize,
    /// The lexer of the file below this one.
    suspended: Lexer,
}

impl Preprocessor<'_> {
    pub(super) fn open_unit(&mut self, source: Source) {
        let is_raw = self.options.input != InputKind::Preprocessed;
        self.output.reserve((source.bytes.len() / 4).min(1 << 22) + (1 << 16));
        self.budget.file_bytes += source.bytes.len();
        let bytes = match self.options.input_charset.as_ref().filter(|_| is_raw) {
            Some(charset) => charset.decode(&source.bytes).unwrap_or_else(|| {
                self.diagnostics.error(Pos::NONE, super::search::NOT_IN_CHARSET);
                Vec::new()
            }),
            None => source.bytes,
        };
        let text = SourceText::new(bytes, self.options.trigraphs && is_raw);
        self.open_file(source.path, Arc::new(text), None, Pos::NONE);
        if !is_raw {
            return;
        }
        if self.diagnostics.is_enabled(Warning::MissingIncludeDirs) {
            let IncludePaths { quote, user, system, .. } = &self.options.include_paths;
            for folder in [quote, user, system].into_iter().flatten().filter(|folder| !folder.is_dir()) {
                let message = format!("there is no folder of headers '{}'", folder.display());
                self.diagnostics.warn(Warning::MissingIncludeDirs, Pos::NONE, message);
            }
        }
        let Options { macro_files, forced_includes, .. } = self.options;
        self.prelude.extend(macro_files.iter().chain(forced_includes).rev().map(String::as_str));
        if self.options.hosted {
            self.prelude.push(LIBRARY_PRELUDE);
        }
        for (path, text) in [
            (COMMAND_LINE, predefined::from_flags(self.options)),
            (BUILT_IN, predefined::for_target(self.options)),
        ] {
            self.open_file(path.into(), Arc::new(SourceText::new(text.into_bytes(), false)), None, Pos::NONE);
        }
    }

    fn open_file(
        &mut self,
        path: PathBuf,
        text: Arc<SourceText>,
        header: Option<HeaderId>,
        included_at: Pos,
    ) {
        let is_system = header.is_some_and(|header| {
            self.headers[header].is_system || self.sources.is_in_system_header(included_at)
        });
        let is_trusted = is_system || path.as_os_str() == BUILT_IN;
        let file = self.sources.add_file(path.to_string_lossy().into(), text.clone(), included_at, is_system);
        let start = file.map_or(Pos::NONE, |file| self.sources.start_of(file));
        let suspended = mem::replace(&mut self.lexer, Lexer::new(text, start, self.dialect));
        if !self.options.is_traditional {
            self.lexer.kept_comments =
                self.listing.filter(|listing| listing.comments).map(|_| VecDeque::new());
            self.lexer.peek();
        }
        let outer_conditionals = self.conditionals.len();
        self.record(Event::Moved(start, if self.open_files.is_empty() { Move::Jump } else { Move::Enter }));
        if header.is_some() {
            self.note_step(included_at, |_, pos| super::MacroStep::Enter(pos, start));
        }
        self.open_files.push(OpenFile {
            path,
            header,
            first_token: self.lexer.pos(),
            is_trusted,
            discards_after: None,
            outer_conditionals,
            suspended,
        });
        if file.is_none() {
            self.abandon(included_at, "the translation unit is larger than 2 GiB".to_owned());
        }
    }

    /// Leaves the innermost file, at its end. False if it is the main file.
    pub(super) fn close_file(&mut self) -> bool {
        self.report_comments();
        self.check_characters();
        let outer_conditionals = self.open_files.last().map_or(0, |file| file.outer_conditionals);
        for conditional in self.conditionals.split_off(outer_conditionals) {
            let message = format!("unterminated #{}", self.text(conditional.opened_by));
            self.diagnostics.error(conditional.opened_by, message);
        }
        let is_nested = self.open_files.len() > 1;
        let Some(file) = self.open_files.pop_if(|_| is_nested) else { return false };
        if file.header.is_some() {
            self.note_step(Pos::NONE, |_, _| super::MacroStep::Leave);
        }
        self.lexer = file.suspended;
        self.output.truncate(file.discards_after.unwrap_or(usize::MAX));
        self.record(Event::Moved(self.lexer.pos(), Move::Return));
        while self.open_files.len() == 1
            && let Some(path) = self.prelude.pop()
        {
            self.include_prelude(path);
        }
        true
    }

    fn report_comments(&mut self) {
        let comments = mem::take(&mut self.lexer.comments);
        if let Some(comment) = comments.to_line_end.filter(|_| self.options.standard == Standard::C89) {
            self.pedantic(comment, "ISO C does not allow '//' comments before C99");
        }
        for opening in comments.nested {
            self.diagnostics.warn(Warning::Comment, opening, "'/*' within a comment; comments do not nest");
        }
        if let Some(comment) = comments.spliced {
            self.diagnostics.warn(
                Warning::Comment,
                comment,
                "a backslash continues this comment on the next line",
            );
        }
        if let Some(comment) = comments.unclosed {
            self.abandon(comment, "unterminated comment".to_owned());
        }
    }

    /// `-include` looks in the working directory first, wherever the main file is.
    fn include_prelude(&mut self, path: &str) {
        let name = HeaderName { path: path.into(), is_angled: path == LIBRARY_PRELUDE, pos: Pos::NONE };
        match self.headers.find(&name, Path::new(""), false) {
            Some(header) => self.enter_header(header, &name),
            None if name.is_angled => {}
            None => self.report_missing(&name),
        }
        if let [_, file] = &mut self.open_files[..]
            && self.prelude.len() >= self.options.forced_includes.len()
        {
            file.discards_after = Some(self.output.len());
        }
    }

    /// `#include`, `#include_next` or `#import`.
    pub(super) fn include(&mut self, directive: Token) {
        if self.text(directive) != "include" {
            self.pedantic(directive, "this directive is a GNU extension");
        }
        let name = self.header_name(directive);
        if let (Some(_), Some(extra)) = (&name, self.expanded_line().first()) {
            self.report_extra_tokens("include", extra.pos);
        }
        self.finish_directive();
        let Some(name) = name else { return };
        if self.listing.is_some_and(|listing| listing.includes) {
            let (open, close) = if name.is_angled { ('<', '>') } else { ('"', '"') };
            let line = format!("#{} {open}{}{close}", self.text(directive), name.path.display());
            self.record(Event::Line(directive.pos, line.into_bytes()));
        }
        let Some(header) = self.require_header(&name, self.text(directive) == "include_next") else { return };
        self.enter_header(header, &name);
        if self.text(directive) == "import" {
            self.headers.mark_once_only(header);
        }
    }

    fn enter_header(&mut self, header: HeaderId, name: &HeaderName) {
        let is_guarded = self.headers[header].guard.is_some_and(|guard| self.macros.is_defined(guard));
        if is_guarded || self.headers.is_once_only(header) {
            return;
        }
        let max_depth = self.options.max_include_depth;
        if self.open_files.len() > max_depth {
            return self.abandon(name.pos, format!("#include is nested more than {max_depth} deep"));
        }
        if self.sources.reading_count() > MAX_READINGS {
            return self
                .abandon(name.pos, format!("the translation unit includes more than {MAX_READINGS} files"));
        }
        match self.headers.read(header) {
            Ok(text) => {
                self.headers[header].readings += 1;
                if self.headers[header].readings == 1 {
                    self.budget.file_bytes += text.bytes().len();
                }
                if self.options.traces_includes && name.pos != Pos::NONE {
                    let (dots, path) =
                        (".".repeat(self.open_files.len()), self.headers[header].path.display());
                    self.include_trace += &format!("{dots} {path}\n");
                }
                let included_at = self.sources.outside_macros(name.pos);
                self.open_file(self.headers[header].path.clone(), text, Some(header), included_at);
            }
            Err(error) => self.abandon_unreadable(name, &error),
        }
    }

    /// Ends the text of `-H` as gcc does.
    pub(super) fn list_unguarded_headers(&mut self) {
        let lines = if self.options.traces_includes { self.headers.unguarded() } else { Vec::new() };
        if !lines.is_empty() {
            self.include_trace += "Multiple include guards may be useful for:\n";
            self.include_trace.extend(lines.iter().map(|path| format!("{}\n", path.display())));
        }
    }

    /// Reads `<name>` or `"name"`, either of which macros may produce.
    pub(super) fn header_name(&mut self, user: Token) -> Option<HeaderName> {
        let named = |bytes, is_angled, pos| {
            Some(HeaderName { path: OsString::from_vec(bytes).into(), is_angled, pos })
        };
        if self.expander.is_idle() && self.lexer.peek() == b'<' {
            let pos = self.lexer.pos();
            if let Some(bytes) = self.lexer.angled_header_name() {
                return named(bytes, true, pos);
            }
        }
        let first = self.next_expanded();
        if let [b'"', inside @ .., b'"'] = self.names.bytes(first.name) {
            return named(inside.to_vec(), false, first.pos);
        }
        let mut tokens = Vec::new();
        let mut token = first;
        while !self.is_barrier(token) && first.kind == TokenKind::Less {
            let previous = mem::replace(&mut token, self.next_expanded());
            // As in gcc, a blank counts only between tokens that were written side by side.
            if !self.sources.are_in_one_list(previous.pos, token.pos) {
                token.flags.remove(TokenFlags::SPACED);
            }
            if token.kind == TokenKind::Greater {
                return named(self.spell(&tokens), true, first.pos);
            }
            tokens.push(token);
            self.check_held(token, tokens.len());
        }
        let message = format!("'{}' expects \"FILENAME\" or <FILENAME>", self.text(user));
        self.diagnostics.error(first, message);
        None
    }

    pub(super) fn find_header(&mut self, name: &HeaderName, is_next: bool) -> Option<HeaderId> {
        let includer = self.open_files.last()?;
        match includer.header {
            Some(header) if is_next && name.path.is_relative() => self.headers.find_next(name, header),
            header => {
                self.headers.find(name, &includer.path, header.is_some_and(|it| self.headers[it].is_system))
            }
        }
    }

    /// Like `find_header`, for a file that must exist.
    pub(super) fn require_header(&mut self, name: &HeaderName, is_next: bool) -> Option<HeaderId> {
        let header = self.find_header(name, is_next);
        if header.is_none() {
            self.report_missing(name);
        }
        header
    }

    fn report_missing(&mut self, name: &HeaderName) {
        if self.options.expects_generated_headers {
            self.headers.expect_generated(name);
        } else {
            self.abandon_unreadable(name, &io::Error::from_raw_os_error(libc::ENOENT));
        }
    }

    pub(super) fn abandon_unreadable(&mut self, name: &HeaderName, error: &io::Error) {
        self.abandon(name.pos, format!("{}: {}", name.path.display(), describe_io_error(error)));
    }
}
