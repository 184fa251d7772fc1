//! Macro replacement (C17 6.10.3).
//!
//! A replacement is pushed, last token first, on one stack of pending tokens that is read before
//! the file. Its macro stays disabled until a read finds the stack back at its former height; a
//! name met meanwhile is painted, and never replaced. That gives the standard's rescanning rules
//! without a hide set on each token. An argument is replaced by pushing it above an `Eof` fence
//! and reading up to the fence.

use std::ops::Range;

use smallvec::SmallVec;

use super::budget::{MAX_HELD_TOKENS, MAX_SPELLING};
use super::define::{Form, MacroId, Macros, Piece, Role};
use super::{Preprocessor, push_escaped};
use crate::diagnostics::Warning;
use crate::lex::{Lexer, Name, Token, TokenFlags, TokenKind};
use crate::options::Standard;
use crate::source::Pos;

/// How deep macro calls may nest inside one another's arguments.
const MAX_ARGUMENT_DEPTH: u32 = 4096;

const LAYOUT: TokenFlags = TokenFlags::SPACED.union(TokenFlags::LINE_START);

#[derive(Default)]
pub(super) struct Expander {
    /// The top is the next token.
    pending: Vec<Token>,
    /// The disabled macros, each with the height of `pending` below its replacement.
    active: Vec<(MacroId, usize)>,
    /// The last of those heights.
    floor: usize,
    /// The arguments of the calls under way, both as written and replaced.
    arguments: Vec<Token>,
    /// How many arguments are being replaced, one inside the other.
    pub(super) depth: u32,
    /// Whether the arguments of a call are being read.
    pub(super) is_collecting: bool,
    /// Whether the last directive stood among the arguments of a call.
    pub(super) is_among_arguments: bool,
}

impl Expander {
    /// The next token, if taking it ends no replacement.
    #[inline(always)]
    pub(super) fn pop_within(&mut self) -> Option<Token> {
        if self.pending.len() > self.floor { self.pending.pop() } else { None }
    }

    #[inline]
    pub(super) fn pop(&mut self, macros: &mut Macros) -> Option<Token> {
        while self.pending.len() <= self.floor
            && let Some((id, _)) = self.active.pop()
        {
            macros.definitions[id].is_expanding = false;
            self.floor = self.active.last().map_or(0, |&(_, height)| height);
        }
        self.pending.pop()
    }

    /// Makes `tokens` the next to be read.
    pub(super) fn push(&mut self, tokens: impl IntoIterator<Item = Token, IntoIter: DoubleEndedIterator>) {
        self.pending.extend(tokens.into_iter().rev());
    }

    /// Pushes a replacement that has no `#`, `##` or `__VA_OPT__`, as most do not.
    fn push_plain(&mut self, pieces: &[Piece], call: &Call) {
        let height = self.pending.len();
        for piece in pieces.iter().rev() {
            let Role::Expanded(index) = piece.role else {
                self.pending.push(call.place(piece.token));
                continue;
            };
            if self.pending.len() > MAX_HELD_TOKENS {
                return;
            }
            let argument =
                &self.arguments[call.arguments[index as usize].replaced.clone().unwrap_or_default()];
            self.pending.extend(argument.iter().rev().copied());
            // The space before an empty argument passes to what follows it.
            if let Some(first) = self.pending[height..].last_mut() {
                let stale = if argument.is_empty() { TokenFlags::empty() } else { LAYOUT };
                first.flags = (first.flags - stale) | (piece.token.flags & TokenFlags::SPACED);
            }
        }
    }

    /// Whether the next token comes from the file.
    pub(super) fn is_idle(&self) -> bool {
        self.pending.is_empty()
    }

    pub(super) fn drain(&mut self) {
        self.pending.clear();
    }
}

/// One argument, as ranges of [`Expander::arguments`].
struct Argument {
    written: Range<usize>,
    replaced: Option<Range<usize>>,
}

/// One use of a macro.
#[derive(Default)]
struct Call {
    arguments: SmallVec<[Argument; 4]>,
    is_variadic: bool,
    /// The variable arguments were left out, so `, ## __VA_ARGS__` drops its comma.
    omits_variable_arguments: bool,
    /// Where the replacement list is written, and the addresses of this copy of it.
    list_start: Pos,
    copy_start: Option<Pos>,
    invoked_at: Pos,
}

impl Call {
    #[inline]
    fn place(&self, token: Token) -> Token {
        let pos = self
            .copy_start
            .map_or(self.invoked_at, |copy| copy.advance(token.pos.offset_from(self.list_start)));
        Token { pos, ..token }
    }
}

impl Preprocessor<'_> {
    /// The next token after macro replacement.
    #[inline(always)]
    pub(super) fn next_expanded(&mut self) -> Token {
        let token = self.next_raw();
        if self.macros.lookup(token.name).is_none() { token } else { self.expand_from(token) }
    }

    /// Replaces `token` and what comes of it, up to the first token that stays.
    #[inline(never)]
    pub(super) fn expand_from(&mut self, mut token: Token) -> Token {
        while let Some(id) = self.replaceable(&mut token)
            && self.replace(token, id)
        {
            // A macro's name hands its place in the layout to whatever comes out first.
            let layout = token.flags & LAYOUT;
            token = self.next_raw();
            token.flags |= layout;
        }
        token
    }

    /// The macro that `token` names, unless it must stay, in which case it is painted for good.
    #[inline]
    fn replaceable(&self, token: &mut Token) -> Option<MacroId> {
        let id = self.macros.lookup(token.name)?;
        if self.macros.definitions[id].is_expanding {
            token.flags |= TokenFlags::PAINTED;
        }
        (!token.flags.contains(TokenFlags::PAINTED)).then_some(id)
    }

    /// Pushes what `name` stands for. False if it stands for itself here.
    fn replace(&mut self, name: Token, id: MacroId) -> bool {
        let form = self.macros.definitions[id].form;
        match form {
            Form::Builtin(builtin) => return self.replace_builtin(name, builtin),
            Form::Function | Form::Variadic if !self.is_before_parenthesis() => return false,
            _ => {}
        }
        let held = self.expander.arguments.len();
        let mut call = Call { invoked_at: name.pos, is_variadic: form == Form::Variadic, ..Call::default() };
        self.expander.is_collecting = true;
        let is_well_formed = form == Form::Object || self.collect_arguments(name, id, &mut call);
        self.expander.is_collecting = false;
        let mut work = 0;
        if is_well_formed {
            let pieces = self.pieces(id);
            if form != Form::Object {
                self.replace_arguments(name, &pieces, &mut call);
            }
            let definition = &self.macros.definitions[id];
            call.list_start = definition.list_start;
            call.copy_start = self.sources.add_expansion(
                definition.name.pos,
                name.pos,
                call.list_start,
                definition.list_length,
            );

            let height = self.expander.pending.len();
            if definition.has_operators {
                self.substitute(&pieces, &call);
                self.expander.pending.get_mut(height..).unwrap_or_default().reverse();
            } else {
                self.expander.push_plain(&pieces, &call);
            }
            self.expander.active.push((id, height));
            self.expander.floor = height;
            let definition = &mut self.macros.definitions[id];
            (definition.is_expanding, definition.is_used) = (true, true);
            work = pieces.len() + self.expander.pending.len().saturating_sub(height);
            self.check_held(name, self.expander.pending.len());
        }
        self.count_replacement(name, work + self.expander.arguments.len() - held);
        self.expander.arguments.truncate(held);
        if self.diagnostics.is_closed() {
            self.stop();
        }
        is_well_formed
    }

    pub(super) fn is_before_parenthesis(&mut self) -> bool {
        match self.expander.pending.last() {
            Some(next) => next.kind == TokenKind::LParen,
            None => self.lexer.peek() == b'(',
        }
    }

    /// Whether `token` ends what a macro call may read. If so, it is left for the next reader.
    pub(super) fn is_barrier(&mut self, token: Token) -> bool {
        if token.kind == TokenKind::Eof && self.expander.depth > 0 {
            self.expander.pending.push(token);
        }
        token.kind == TokenKind::Eof || token.kind == TokenKind::LineEnd && self.lexer.in_directive
    }

    /// Reads `( arguments )` and checks their number.
    fn collect_arguments(&mut self, name: Token, id: MacroId, call: &mut Call) -> bool {
        let expected = self.macros.definitions[id].parameters.len();
        let open = self.next_raw();
        let mut start = self.expander.arguments.len();
        let mut depth = 0u32;
        loop {
            let mut token = self.next_raw();
            let takes_commas = call.is_variadic && call.arguments.len() + 1 == expected;
            match token.kind {
                TokenKind::RParen | TokenKind::Comma
                    if depth == 0 && !(takes_commas && token.kind == TokenKind::Comma) =>
                {
                    let end = self.expander.arguments.len();
                    call.arguments.push(Argument { written: start..end, replaced: None });
                    start = end;
                    if token.kind == TokenKind::RParen {
                        self.sources.add_macro_call(name.pos, open.pos, token.pos);
                        break;
                    }
                    continue;
                }
                TokenKind::LParen => depth += 1,
                TokenKind::RParen => depth -= 1,
                TokenKind::Identifier => _ = self.replaceable(&mut token),
                TokenKind::Eof | TokenKind::LineEnd if self.is_barrier(token) => {
                    let message = format!("unterminated argument list invoking macro '{}'", self.text(name));
                    self.diagnostics.error(name, message);
                    return false;
                }
                _ => {}
            }
            token.flags.remove(TokenFlags::LINE_START);
            self.expander.arguments.push(token);
        }

        let given = call.arguments.len();
        let is_blank = given == 1 && call.arguments[0].written.is_empty();
        if call.is_variadic && given + 1 == expected {
            call.arguments.push(Argument { written: start..start, replaced: None });
            call.omits_variable_arguments = true;
            let is_users = || !self.sources.is_in_system_header(self.macros.definitions[id].name.pos);
            if self.options.standard < Standard::C23
                && self.diagnostics.is_enabled(Warning::Pedantic)
                && is_users()
            {
                self.pedantic(name, "ISO C needs an argument for the '...' of a macro before C23");
            }
        } else if given == expected || is_blank && expected == 0 {
            call.omits_variable_arguments = is_blank && self.options.gnu;
        } else {
            self.report_argument_count(name, id, given);
            return false;
        }
        true
    }

    pub(super) fn report_argument_count(&mut self, name: Token, id: MacroId, given: usize) {
        let definition = &self.macros.definitions[id];
        let expected = definition.parameters.len();
        let amount = if given < expected { "few" } else { "many" };
        let message = format!(
            "too {amount} arguments to macro '{}': {given} given, {expected} expected",
            self.text(name)
        );
        self.diagnostics.error(name, message).note(definition.name, "macro defined here");
    }

    /// Replaces the macros in each argument that `pieces` needs in that form.
    fn replace_arguments(&mut self, name: Token, pieces: &[Piece], call: &mut Call) {
        for piece in pieces {
            let index = match piece.role {
                Role::Expanded(index) => index as usize,
                Role::Optional(_) => call.arguments.len() - 1,
                Role::Plain | Role::Verbatim(_) => continue,
            };
            let argument = &mut call.arguments[index];
            if argument.replaced.is_none() {
                argument.replaced = Some(self.replace_argument(name, argument.written.clone()));
            }
        }
    }

    fn replace_argument(&mut self, name: Token, written: Range<usize>) -> Range<usize> {
        let Expander { pending, arguments, depth, .. } = &mut self.expander;
        let tokens = &arguments[written.clone()];
        let Some(plain) = tokens.iter().position(|token| self.macros.lookup(token.name).is_some()) else {
            return written;
        };
        pending.push(Token { kind: TokenKind::Eof, name: Name::EMPTY, ..name });
        pending.extend(tokens[plain..].iter().rev().copied());
        *depth += 1;
        if *depth > MAX_ARGUMENT_DEPTH {
            self.abandon(name, format!("macro calls are nested more than {MAX_ARGUMENT_DEPTH} deep"));
        }
        // Inner calls give back what they take of the stack, so the result is contiguous.
        let start = self.expander.arguments.len();
        self.expander.arguments.extend_from_within(written.start..written.start + plain);
        loop {
            self.check_held(name, self.expander.arguments.len());
            let token = self.next_expanded();
            if token.kind == TokenKind::Eof || self.is_abandoned {
                break;
            }
            self.expander.arguments.push(token);
        }
        self.expander.depth -= 1;
        start..self.expander.arguments.len()
    }

    /// Appends the replacement to `pending`, first token first.
    fn substitute(&mut self, mut pieces: &[Piece], call: &Call) {
        // The space before a piece that turns out empty passes to the next one.
        let mut owed_space = TokenFlags::empty();
        // The piece before a `##`, unless all that is to be pasted so far is empty.
        let mut left: Option<&Piece> = None;
        let mut last_pasted = false;
        while let Some(piece) = pieces.split_off_first() {
            if self.is_abandoned || self.expander.pending.len() > MAX_HELD_TOKENS {
                return;
            }
            let follows_paste = std::mem::replace(&mut last_pasted, piece.pastes);
            let start = self.expander.pending.len();
            match piece.role {
                Role::Plain => self.expander.pending.push(call.place(piece.token)),
                Role::Expanded(index) => {
                    self.append(call.arguments[index as usize].replaced.clone().unwrap_or_default())
                }
                Role::Verbatim(index) => self.append(call.arguments[index as usize].written.clone()),
                Role::Optional(length) => {
                    let content;
                    (content, pieces) = pieces.split_at(length as usize);
                    if call
                        .arguments
                        .last()
                        .and_then(|last| last.replaced.as_ref())
                        .is_some_and(|it| !it.is_empty())
                    {
                        self.substitute(content, call);
                    }
                }
            }
            if piece.is_stringized {
                self.stringize(start, call.place(piece.token));
            }

            if let Some(comma) = left
                && comma.token.kind == TokenKind::Comma
                && call.is_variadic
                && piece.role == Role::Verbatim(call.arguments.len() as u32 - 1)
                && !piece.is_stringized
            {
                // GNU C's `, ## __VA_ARGS__` pastes nothing, and drops the comma with the arguments.
                if call.omits_variable_arguments {
                    self.expander.pending.pop();
                }
                left = Some(piece).filter(|piece| piece.pastes && self.expander.pending.len() > start);
                continue;
            }

            if !follows_paste {
                owed_space |= piece.token.flags & TokenFlags::SPACED;
            }
            if let Some(first) = self.expander.pending.get_mut(start) {
                first.flags = (first.flags - LAYOUT) | std::mem::take(&mut owed_space);
                if left.is_some() {
                    self.paste(start);
                }
                left = Some(piece);
            }
            left = left.filter(|_| piece.pastes);
        }
    }

    fn append(&mut self, argument: Range<usize>) {
        self.expander.pending.extend_from_slice(&self.expander.arguments[argument]);
    }

    /// The `#` operator, on the pending tokens from `start` up.
    fn stringize(&mut self, start: usize, place: Token) {
        let mut literal = vec![b'"'];
        for (index, token) in self.expander.pending.drain(start..).enumerate() {
            if literal.len() > MAX_SPELLING {
                break;
            }
            if index > 0 && token.flags.contains(TokenFlags::SPACED) {
                literal.push(b' ');
            }
            match self.names.bytes(token.name) {
                b"\\" => literal.push(b'\\'),
                spelling => push_escaped(&mut literal, spelling),
            }
        }
        if literal.iter().rev().take_while(|&&byte| byte == b'\\').count() % 2 == 1 {
            self.diagnostics
                .error(place, "'#' makes an invalid string literal of an argument that ends in '\\'");
            literal.pop();
        }
        if literal.len() > MAX_SPELLING {
            return self.refuse_long_token(place);
        }
        literal.push(b'"');
        let token = self.synthesize(TokenKind::String, &literal, place);
        self.expander.pending.push(token);
        self.spend(place, literal.len());
    }

    /// The `##` operator, on the pending token at `right` and the one below it.
    fn paste(&mut self, right: usize) {
        let (first, second) = (self.expander.pending[right - 1], self.expander.pending[right]);
        let mut text = SmallVec::<[u8; 64]>::from_slice(self.names.bytes(first.name));
        text.extend_from_slice(self.names.bytes(second.name));
        text.push(b'\n');
        let (kind, end) = self.dialect.scan(&text, 0);
        if end > MAX_SPELLING {
            self.refuse_long_token(first);
        } else if end + 1 == text.len() {
            let name = Lexer::spelling_of(kind, &text[..end], &mut self.names);
            self.expander.pending[right - 1] =
                Token { kind, name, flags: first.flags & LAYOUT, pos: first.pos };
            self.expander.pending.remove(right);
        } else if !self.is_assembly() {
            let (left, right) = (self.text(first), self.text(second));
            let message = format!("pasting '{left}' and '{right}' does not give a valid preprocessing token");
            self.diagnostics.error(first, message);
        }
        self.spend(first, text.len());
    }
}
