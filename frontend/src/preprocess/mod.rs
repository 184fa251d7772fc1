//! The preprocessor: translation phase 4, on tokens.
//!
//! It runs over the whole unit before the parser starts, and leaves one vector of tokens. They
//! come to it in three layers: `next_raw` reads the files and obeys directives, `next_expanded`
//! replaces macros on top of that, and `run` turns what is left into the parser's tokens. Nothing
//! is allocated for a token or an expansion: replacements and arguments live on two stacks.

mod budget;
mod builtin;
mod clock;
mod condition;
mod define;
mod directive;
mod embed;
mod evaluate;
mod expand;
mod features;
mod include;
mod pragma;
mod predefined;
mod print;
mod search;
mod traditional;
mod unicode;

use std::path::PathBuf;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::diagnostics::{Diagnostics, Warning};
use crate::lex::{Dialect, Keyword, Lexer, Name, Names, Token, TokenFlags, TokenKind};
use crate::options::{InputKind, Options, Standard};
use crate::source::{Pos, SourceMap, SourceText, Span};
use budget::Budget;
use clock::Moment;
use condition::Conditional;
use define::Macros;
use expand::Expander;
use features::Features;
use include::OpenFile;
pub use predefined::GNUC_VERSION;
pub use print::Listing;
pub(crate) use print::print;
use search::Headers;

/// The file that a translation unit starts from.
#[derive(Clone)]
pub struct Source {
    pub path: PathBuf,
    pub bytes: Vec<u8>,
}

/// A file that the unit read, for `-M`.
#[derive(Clone, Debug)]
pub struct Dependency {
    pub path: PathBuf,
    pub is_system: bool,
}

/// A whole translation unit, preprocessed.
pub(crate) struct Preprocessed {
    /// The last one is `Eof`.
    pub(crate) tokens: Vec<Token>,
    pub(crate) names: Names,
    /// What each `Embed` token stands for, by its name. No two such tokens have the same name.
    pub(crate) embeds: FxHashMap<Name, Vec<u8>>,
    /// The macros that are defined at the end.
    pub(crate) macro_names: Vec<Name>,
    pub(crate) sources: SourceMap,
    pub(crate) diagnostics: Diagnostics,
    pub(crate) dependencies: Vec<Dependency>,
    /// The text of `-H`.
    pub(crate) include_trace: String,
    /// An error such as a missing header cut the unit short, so parsing it would only mislead.
    pub(crate) is_abandoned: bool,
    /// Kept for `-g3` only.
    pub(crate) macro_history: Vec<MacroStep>,
    /// The string literals of `#ident`, as they are spelled.
    pub(crate) idents: Vec<String>,
    /// Kept for a listing only: each event, with the number of tokens before it.
    events: Vec<(usize, Event)>,
}

/// A change to the macros or to the file being read. What the command line or the compiler defines has no place.
pub(crate) enum MacroStep {
    /// With the text that follows `#define`.
    Define(Pos, String),
    Undefine(Pos, Name),
    /// From the `#include` to the header's start.
    Enter(Pos, Pos),
    Leave,
}

/// What `-E` shows besides tokens.
enum Event {
    /// Reading goes on at this position, for the reason that a line marker's flag gives.
    Moved(Pos, Move),
    /// A whole line: a directive that is to be shown, or text in traditional mode.
    Line(Pos, Vec<u8>),
    /// A comment of this length, for `-C`.
    Comment(Pos, usize),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Move {
    Jump,
    Enter,
    Return,
}

/// Preprocesses `source`: for the parser, or for the given listing.
pub(crate) fn preprocess(source: Source, options: &Options, listing: Option<Listing>) -> Preprocessed {
    let mut preprocessor = Preprocessor::new(options, listing);
    preprocessor.define_builtins();
    preprocessor.open_unit(source);
    if listing.is_some() && options.is_traditional {
        preprocessor.run_traditionally()
    } else {
        preprocessor.run()
    }
    preprocessor.report_unused_macros();
    preprocessor.list_unguarded_headers();
    if listing.is_some_and(|listing| listing.only_macros) {
        preprocessor.list_macros();
    }
    let macro_names = preprocessor.macros.names().collect();
    let Preprocessor {
        output,
        names,
        sources,
        diagnostics,
        headers,
        events,
        macro_history,
        idents,
        is_abandoned,
        embeds,
        include_trace,
        ..
    } = preprocessor;
    let dependencies = headers.into_dependencies();
    Preprocessed {
        tokens: output,
        names,
        embeds,
        include_trace,
        macro_names,
        sources,
        diagnostics,
        dependencies,
        is_abandoned,
        events,
        macro_history,
        idents,
    }
}

struct Preprocessor<'a> {
    options: &'a Options,
    listing: Option<Listing>,
    dialect: Dialect,
    names: Names,
    sources: SourceMap,
    diagnostics: Diagnostics,
    macros: Macros,
    expander: Expander,
    headers: Headers<'a>,
    /// The lexer of the innermost open file.
    lexer: Lexer,
    /// Outermost first.
    open_files: Vec<OpenFile>,
    /// The headers that are read as if the unit began by including them, last first.
    prelude: Vec<&'a str>,
    conditionals: Vec<Conditional>,
    budget: Budget,
    features: Features,
    moment: Option<Moment>,
    output: Vec<Token>,
    embeds: FxHashMap<Name, Vec<u8>>,
    include_trace: String,
    macro_history: Vec<MacroStep>,
    idents: Vec<String>,
    events: Vec<(usize, Event)>,
    is_abandoned: bool,
}

impl<'a> Preprocessor<'a> {
    fn new(options: &'a Options, listing: Option<Listing>) -> Preprocessor<'a> {
        let dialect = Dialect::new(options);
        let mut names = Names::default();
        Preprocessor {
            options,
            listing,
            dialect,
            macros: Macros::new(&mut names),
            names,
            sources: SourceMap::default(),
            diagnostics: Diagnostics::new(options.warnings.clone()),
            expander: Expander::default(),
            headers: Headers::new(options),
            lexer: Lexer::new(Arc::new(SourceText::new(Vec::new(), false)), Pos::NONE, dialect),
            open_files: Vec::new(),
            prelude: Vec::new(),
            conditionals: Vec::new(),
            budget: Budget::default(),
            features: Features::default(),
            moment: None,
            output: Vec::new(),
            embeds: FxHashMap::default(),
            include_trace: String::new(),
            events: Vec::new(),
            macro_history: Vec::new(),
            idents: Vec::new(),
            is_abandoned: false,
        }
    }

    fn run(&mut self) {
        let mut after_error = TokenFlags::empty();
        loop {
            // This is `next_expanded`, written out so that a token from a file stays in registers.
            let mut token = match self.expander.pop(&mut self.macros) {
                Some(token) => token,
                None => match self.lexer.next_inlined(&mut self.names) {
                    token if matches!(token.kind, TokenKind::Hash | TokenKind::Eof) && self.obey(token) => {
                        continue;
                    }
                    token => token,
                },
            };
            if self.macros.lookup(token.name).is_some() {
                token = self.expand_from(token);
            }
            match token.kind {
                TokenKind::Eof => {
                    self.count_output();
                    return self.output.push(token);
                }
                _ if self.listing.is_some() => self.list_comments_before(token.pos),
                TokenKind::Identifier if let Some(keyword) = Keyword::of(token.name, self.options) => {
                    token.kind = TokenKind::Keyword(keyword);
                }
                TokenKind::Identifier if token.name == self.macros.va_args && !token.pos.is_from_macro() => {
                    self.report_stray_va_args(token);
                }
                TokenKind::Stray => {
                    let stand_in = self.report_stray(token);
                    self.output.extend(stand_in);
                    after_error = TokenFlags::AFTER_ERROR;
                    continue;
                }
                _ => {}
            }
            token.flags |= std::mem::take(&mut after_error);
            self.output.push(token);
            if self.is_window_full() {
                self.count_output();
            }
        }
    }

    /// The next token, with directives obeyed but no macro replaced.
    #[inline(always)]
    fn next_raw(&mut self) -> Token {
        self.expander.pop_within().unwrap_or_else(|| self.read_on())
    }

    /// As `next_raw`, at the end of a replacement or in a file.
    #[inline(never)]
    fn read_on(&mut self) -> Token {
        loop {
            if let Some(token) = self.expander.pop(&mut self.macros) {
                return token;
            }
            let token = self.lexer.next(&mut self.names);
            if !matches!(token.kind, TokenKind::Hash | TokenKind::Eof) || !self.obey(token) {
                return token;
            }
        }
    }

    /// Acts on a token from the lexer that begins a directive or ends a header. False for any other.
    #[inline(never)]
    fn obey(&mut self, token: Token) -> bool {
        match token.kind {
            TokenKind::Hash if token.flags.contains(TokenFlags::LINE_START) => {
                self.list_comments_before(token.pos);
                let was_collecting = std::mem::take(&mut self.expander.is_collecting);
                self.expander.is_among_arguments = was_collecting;
                if was_collecting {
                    self.pedantic(token, "ISO C does not allow a directive among a macro's arguments");
                }
                self.directive(token);
                self.expander.is_collecting = was_collecting;
                true
            }
            TokenKind::Eof => {
                self.list_comments_before(token.pos);
                self.close_file()
            }
            _ => false,
        }
    }

    /// For an unclosed quote, gives a literal that the parser can take instead.
    #[cold]
    fn report_stray(&mut self, token: Token) -> Option<Token> {
        let message = match self.names.bytes(token.name) {
            [quote @ (b'"' | b'\'')] => {
                // The rest of the line was meant as the literal, and would only cause more errors.
                if self.expander.is_idle() {
                    self.lexer.skip_line();
                }
                format!("missing terminating {} character", char::from(*quote))
            }
            bytes => match str::from_utf8(bytes) {
                Ok(text) if !text.starts_with(char::is_control) => format!("stray '{text}' in program"),
                _ => format!("stray '{}' in program", bytes.escape_ascii()),
            },
        };
        self.diagnostics.error(token, message);
        match self.names.bytes(token.name) {
            b"\"" => Some(self.synthesize(TokenKind::String, "\"\"", token)),
            b"'" => Some(self.synthesize(TokenKind::Number, "0", token)),
            _ => None,
        }
    }

    /// Reports an error that nothing can follow, and makes every source of tokens run dry.
    #[cold]
    fn abandon(&mut self, span: impl Into<Span>, message: String) {
        self.diagnostics.error(span, message);
        self.diagnostics.close();
        self.stop();
    }

    #[cold]
    fn stop(&mut self) {
        self.is_abandoned = true;
        self.open_files.truncate(1);
        self.prelude.clear();
        self.lexer.skip_to_end();
        self.expander.drain();
    }

    /// Reports, under `-pedantic`, something that ISO C forbids and GNU C allows.
    fn pedantic(&mut self, span: impl Into<Span>, message: &str) {
        self.diagnostics.warn(Warning::Pedantic, span, message);
    }

    /// Reports, under `-pedantic`, a word that earlier standards do not have.
    fn since_c23(&mut self, word: Token) {
        if self.options.standard < Standard::C23 {
            self.pedantic(word, &format!("ISO C does not allow '{}' before C23", self.text(word)));
        }
    }

    fn is_assembly(&self) -> bool {
        self.options.input == InputKind::Assembly
    }

    fn record(&mut self, event: Event) {
        if self.listing.is_some() {
            self.events.push((self.output.len(), event));
        }
    }

    /// Adds a step, which is made from its place, to the history of the macros if that is wanted.
    #[inline]
    fn note_step(&mut self, pos: Pos, step: impl FnOnce(&mut Self, Pos) -> MacroStep) {
        if self.options.describes_macros {
            let is_made_up = self.open_files[1..].last().is_some_and(|file| file.header.is_none());
            let step = step(self, if is_made_up { Pos::NONE } else { pos });
            self.macro_history.push(step);
        }
    }

    /// Puts the comments that `-C` keeps, up to the token at `pos`, into the listing.
    fn list_comments_before(&mut self, pos: Pos) {
        let Some(comments) = &mut self.lexer.kept_comments else { return };
        let pos = self.sources.outside_macros(pos);
        while let Some((start, length)) = comments.pop_front_if(|comment| comment.0.precedes(pos)) {
            self.events.push((self.output.len(), Event::Comment(start, length)));
        }
    }

    fn text(&self, token: Token) -> &str {
        self.names.text(token.name)
    }

    /// A token that the preprocessor makes up, standing where `place` does.
    fn synthesize(&mut self, kind: TokenKind, spelling: impl AsRef<[u8]>, place: Token) -> Token {
        Token { kind, name: self.names.intern(spelling), ..place }
    }

    /// The spellings of `tokens`, with one space wherever there was any.
    fn spell(&self, tokens: &[Token]) -> Vec<u8> {
        let mut text = Vec::new();
        for token in tokens {
            if text.len() > budget::MAX_SPELLING {
                break;
            }
            if token.flags.contains(TokenFlags::SPACED) && !text.is_empty() {
                text.push(b' ');
            }
            text.extend_from_slice(self.names.bytes(token.name));
        }
        text
    }

    /// What stands between the quotes of a string literal, with `\\` and `\"` undone (C17 6.10.9).
    fn destringize(&self, literal: Name) -> Vec<u8> {
        let spelling = self.names.bytes(literal);
        let opening = spelling.iter().position(|&byte| byte == b'"').unwrap_or(0);
        let mut inside = spelling[opening + 1..spelling.len() - 1].iter().copied().peekable();
        let mut text = Vec::new();
        while let Some(byte) = inside.next() {
            text.push(inside.next_if(|&next| byte == b'\\' && matches!(next, b'\\' | b'"')).unwrap_or(byte));
        }
        text
    }
}

/// Appends `text` as it must be written inside a string literal.
fn push_escaped(literal: &mut Vec<u8>, text: &[u8]) {
    for &byte in text {
        match byte {
            b'"' | b'\\' => literal.extend([b'\\', byte]),
            b'\n' => literal.extend(b"\\n"),
            _ => literal.push(byte),
        }
    }
}

/// `text` as a string literal.
fn quoted(text: &str) -> Vec<u8> {
    let mut literal = vec![b'"'];
    push_escaped(&mut literal, text.as_bytes());
    literal.push(b'"');
    literal
}
