//! `#define`, `#undef` and the table of macros.
//!
//! A header defines hundreds of macros for each one that a program uses. A definition therefore
//! only notes where its replacement list is; the list is lexed when it is first needed. Lists
//! of the user's that may be faulty, those with `#` or `__VA_` in them, are read at once so that
//! their errors show.

use std::rc::Rc;

use cranelift_entity::packed_option::PackedOption;
use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl};
use memchr::memchr2_iter;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::builtin::Builtin;
use super::{Event, Preprocessor};
use crate::diagnostics::Warning;
use crate::lex::{Lexer, Name, Names, Token, TokenFlags, TokenKind};
use crate::options::{InputKind, Standard};
use crate::source::Pos;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct MacroId(u32);
entity_impl!(MacroId);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    Object,
    Function,
    /// Function-like, and its last parameter takes all remaining arguments.
    Variadic,
    Builtin(Builtin),
}

pub(super) struct Macro {
    pub(super) name: Token,
    pub(super) form: Form,
    pub(super) parameters: SmallVec<[Name; 4]>,
    /// Where the replacement list is written, and how many bytes it takes.
    pub(super) list_start: Pos,
    pub(super) list_length: u32,
    pieces: Option<Rc<[Piece]>>,
    /// Whether the pieces, once they have been read, use `#`, `##` or `__VA_OPT__`.
    pub(super) has_operators: bool,
    /// Set while its own replacement is being rescanned.
    pub(super) is_expanding: bool,
    /// It has been replaced, or tested by a conditional.
    pub(super) is_used: bool,
}

/// One element of a replacement list, with its `#` and `##` operators folded in.
#[derive(Clone, Copy)]
pub(super) struct Piece {
    pub(super) token: Token,
    pub(super) role: Role,
    /// `#` comes before it.
    pub(super) is_stringized: bool,
    /// `##` comes after it.
    pub(super) pastes: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Plain,
    /// A parameter, replaced by its argument after macro replacement.
    Expanded(u32),
    /// A parameter beside `#` or `##`, replaced by its argument as written.
    Verbatim(u32),
    /// `__VA_OPT__`, whose content is the given number of pieces after it.
    Optional(u32),
}

pub(super) struct Macros {
    pub(super) definitions: PrimaryMap<MacroId, Macro>,
    pub(super) bindings: SecondaryMap<Name, PackedOption<MacroId>>,
    /// What `#pragma push_macro` saved.
    pub(super) saved: FxHashMap<Name, Vec<Option<MacroId>>>,
    /// The next value of `__COUNTER__`.
    pub(super) counter: u32,
    pub(super) defined: Name,
    pub(super) va_args: Name,
    va_opt: Name,
}

impl Macros {
    pub(super) fn new(names: &mut Names) -> Macros {
        Macros {
            definitions: PrimaryMap::with_capacity(2048),
            bindings: SecondaryMap::with_capacity(4096),
            saved: FxHashMap::default(),
            counter: 0,
            defined: names.intern("defined"),
            va_args: names.intern("__VA_ARGS__"),
            va_opt: names.intern("__VA_OPT__"),
        }
    }

    #[inline]
    pub(super) fn lookup(&self, name: Name) -> Option<MacroId> {
        self.bindings[name].expand()
    }

    pub(super) fn is_defined(&self, name: Name) -> bool {
        self.lookup(name).is_some_and(|id| self.definitions[id].form != Form::Builtin(Builtin::Poisoned))
    }

    /// As [`Macros::is_defined`], when the program asks.
    pub(super) fn test(&mut self, name: Name) -> bool {
        self.lookup(name).into_iter().for_each(|id| self.definitions[id].is_used = true);
        self.is_defined(name)
    }

    pub(super) fn names(&self) -> impl Iterator<Item = Name> {
        self.bindings.iter().filter(|(_, id)| id.is_some()).map(|(name, _)| name)
    }

    /// Makes `name` a macro with no parameters and an empty replacement list.
    pub(super) fn bind(&mut self, name: Token, form: Form) -> MacroId {
        let id = self.definitions.push(Macro {
            name,
            form,
            parameters: SmallVec::new(),
            list_start: Pos::NONE,
            list_length: 0,
            pieces: None,
            has_operators: false,
            is_expanding: false,
            is_used: false,
        });
        self.bindings[name.name] = id.into();
        id
    }
}

impl Preprocessor<'_> {
    pub(super) fn define(&mut self) {
        if self.options.input == InputKind::Preprocessed {
            return;
        }
        let Some(name) = self.definable_name() else { return };
        let mut parameters = SmallVec::new();
        let form = match self.lexer.adjacent_byte() {
            b'(' => self.parameters(&mut parameters),
            _ => Some(Form::Object),
        };
        let Some(form) = form else { return };

        let list_start = self.lexer.pos();
        let list = self.lexer.skip_line();
        let list_length = list.len() as u32;
        let is_trusted = self.open_files.last().is_some_and(|file| file.is_trusted);
        let may_be_faulty = !is_trusted
            && !self.options.is_traditional
            && memchr2_iter(b'#', b'V', list).any(|at| list[at] == b'#' || list[at..].starts_with(b"VA_"));
        if form == Form::Object
            && !self.options.is_traditional
            && list.first().is_some_and(|&byte| byte > b' ' && byte != b'/')
        {
            self.diagnostics.warn(
                Warning::MacroSyntax,
                list_start,
                "missing white space after the macro name",
            );
        }

        let previous = self.macros.lookup(name.name);
        let id = self.macros.bind(name, form);
        let definition = &mut self.macros.definitions[id];
        (definition.parameters, definition.list_start, definition.list_length) =
            (parameters, list_start, list_length);
        if may_be_faulty {
            self.pieces(id);
        }
        if let Some(previous) = previous {
            self.check_redefinition(previous, id);
        }
        self.note_step(name.pos, |this, pos| {
            super::MacroStep::Define(
                pos,
                String::from_utf8_lossy(&this.definition_text(id)["#define ".len()..]).into(),
            )
        });
        match self.listing {
            Some(listing) if listing.definitions => self.list_macro(id),
            Some(listing) if listing.macro_names => {
                self.record(Event::Line(name.pos, format!("#define {}", self.text(name)).into_bytes()))
            }
            _ => {}
        }
    }

    pub(super) fn undefine(&mut self) {
        let Some(name) = self.definable_name() else { return };
        if let Some(id) = self.macros.bindings[name.name].take()
            && (matches!(self.macros.definitions[id].form, Form::Builtin(_))
                || matches!(self.text(name), "__STDC__" | "__STDC_VERSION__" | "__STDC_HOSTED__"))
        {
            let message = format!("undefining the built-in macro '{}'", self.text(name));
            self.diagnostics.warn(Warning::BuiltinMacroRedefined, name, message);
        }
        if self.listing.is_some_and(|listing| listing.definitions || listing.macro_names) {
            self.record(Event::Line(name.pos, format!("#undef {}", self.text(name)).into_bytes()));
        }
        self.note_step(name.pos, |_, pos| super::MacroStep::Undefine(pos, name.name));
        self.expect_line_end("undef");
    }

    /// The identifier that a directive about a macro must go on with.
    pub(super) fn macro_name(&mut self) -> Option<Token> {
        let token = self.lexer.next(&mut self.names);
        match token.kind {
            TokenKind::Identifier => return Some(token),
            TokenKind::LineEnd => self.diagnostics.error(token, "macro name missing"),
            _ => self.diagnostics.error(token, "macro name must be an identifier"),
        };
        None
    }

    fn definable_name(&mut self) -> Option<Token> {
        let name = self.macro_name()?;
        if name.name == self.macros.defined {
            self.diagnostics.error(name, "'defined' cannot be used as a macro name");
            return None;
        }
        if name.name == self.macros.va_args {
            self.report_stray_va_args(name);
        }
        Some(name)
    }

    #[cold]
    pub(super) fn report_stray_va_args(&mut self, token: Token) {
        let message = "__VA_ARGS__ can only appear in a macro whose parameters end with '...'";
        self.diagnostics.warn(Warning::MacroSyntax, token, message);
    }

    /// `( identifier-list? )`, `( identifier-list , ... )`, `( ... )` or GNU C's `( ... name... )`.
    fn parameters(&mut self, parameters: &mut SmallVec<[Name; 4]>) -> Option<Form> {
        self.lexer.next(&mut self.names);
        let (token, problem) = loop {
            let mut token = self.lexer.next(&mut self.names);
            match token.kind {
                TokenKind::RParen if parameters.is_empty() => return Some(Form::Function),
                TokenKind::Ellipsis => parameters.push(self.macros.va_args),
                TokenKind::Identifier if token.name == self.macros.va_args => {
                    break (token, "a macro parameter cannot be named __VA_ARGS__");
                }
                TokenKind::Identifier if parameters.contains(&token.name) => {
                    break (token, "duplicate macro parameter name");
                }
                TokenKind::Identifier => {
                    parameters.push(token.name);
                    token = self.lexer.next(&mut self.names);
                }
                _ => break (token, "expected a macro parameter name"),
            }
            match token.kind {
                TokenKind::Comma => {}
                TokenKind::RParen => return Some(Form::Function),
                TokenKind::Ellipsis if self.lexer.next(&mut self.names).kind == TokenKind::RParen => {
                    if parameters.last() != Some(&self.macros.va_args) {
                        self.diagnostics.warn(
                            Warning::VariadicMacros,
                            token,
                            "ISO C does not let '...' have a name",
                        );
                    } else if self.options.standard == Standard::C89 {
                        self.diagnostics.warn(
                            Warning::VariadicMacros,
                            token,
                            "ISO C has no variadic macros before C99",
                        );
                    }
                    return Some(Form::Variadic);
                }
                TokenKind::Ellipsis => break (token, "expected ')' after '...'"),
                _ => break (token, "expected ',' or ')' in macro parameter list"),
            }
        };
        self.diagnostics.error(token, problem);
        None
    }

    /// The replacement list as it was written.
    fn replacement_list(&mut self, id: MacroId) -> Vec<Token> {
        let Some((file, offset)) = self.sources.decode(self.macros.definitions[id].list_start) else {
            return Vec::new();
        };
        let lexer = Lexer::new(self.sources.text_of(file).clone(), self.sources.start_of(file), self.dialect);
        let mut tokens = lexer.rest_of_line(offset).collect_line(&mut self.names);
        if let Some(first) = tokens.first_mut() {
            first.flags = TokenFlags::empty();
        }
        tokens
    }

    /// The replacement list, ready for substitution. A faulty one is reported once and is empty.
    #[inline]
    pub(super) fn pieces(&mut self, id: MacroId) -> Rc<[Piece]> {
        self.macros.definitions[id].pieces.clone().unwrap_or_else(|| self.read_pieces(id))
    }

    #[inline(never)]
    fn read_pieces(&mut self, id: MacroId) -> Rc<[Piece]> {
        let tokens = self.replacement_list(id);
        let parameters = &self.macros.definitions[id].parameters;
        if !parameters.contains(&self.macros.va_args)
            && let Some(&stray) = tokens.iter().find(|token| token.name == self.macros.va_args)
        {
            self.report_stray_va_args(stray);
        }
        if let Some(&optional) = tokens.iter().find(|token| token.name == self.macros.va_opt) {
            if self.macros.definitions[id].form != Form::Variadic {
                let message = "__VA_OPT__ can only appear in a macro whose parameters end with '...'";
                self.diagnostics.warn(Warning::MacroSyntax, optional, message);
            } else if !self.options.gnu {
                self.since_c23(optional);
            }
        }
        let mut pieces = Vec::with_capacity(tokens.len());
        if let Err((token, problem)) = self.fold_operators(&self.macros.definitions[id], &tokens, &mut pieces)
        {
            self.diagnostics.error(token, problem);
            pieces.clear();
        }
        let definition = &mut self.macros.definitions[id];
        definition.has_operators =
            pieces.iter().any(|piece| piece.pastes || !matches!(piece.role, Role::Plain | Role::Expanded(_)));
        definition.pieces.insert(pieces.into()).clone()
    }

    /// Turns tokens into pieces, and checks the constraints of `#`, `##` and `__VA_OPT__`.
    fn fold_operators(
        &self,
        definition: &Macro,
        mut tokens: &[Token],
        pieces: &mut Vec<Piece>,
    ) -> Result<(), (Token, &'static str)> {
        let parameter = |token: Token| definition.parameters.iter().position(|&name| name == token.name);
        let is_optional =
            |token: Token| definition.form == Form::Variadic && token.name == self.macros.va_opt;
        let mut follows_paste = false;
        while let Some(&(mut token)) = tokens.split_off_first() {
            if token.kind == TokenKind::HashHash {
                return Err((token, "'##' cannot begin a replacement list"));
            }
            let mut is_stringized = false;
            if token.kind == TokenKind::Hash && definition.form != Form::Object {
                match tokens.first() {
                    Some(&operand) if parameter(operand).is_some() || is_optional(operand) => {
                        token.name = operand.name;
                        tokens = &tokens[1..];
                        is_stringized = true;
                    }
                    _ if self.is_assembly() => {}
                    _ => return Err((token, "'#' is not followed by a macro parameter")),
                }
            }

            let index = pieces.len();
            pieces.push(Piece { token, role: Role::Plain, is_stringized, pastes: false });
            if is_optional(token) {
                let content =
                    split_off_parenthesized(&mut tokens).ok_or((token, "__VA_OPT__ needs '(' and ')'"))?;
                if let Some(&nested) = content.iter().find(|&&inner| is_optional(inner)) {
                    return Err((nested, "__VA_OPT__ cannot appear inside __VA_OPT__"));
                }
                self.fold_operators(definition, content, pieces)?;
                pieces[index].role = Role::Optional((pieces.len() - index - 1) as u32);
            }
            while let [paste @ Token { kind: TokenKind::HashHash, .. }, rest @ ..] = tokens {
                if rest.is_empty() {
                    return Err((*paste, "'##' cannot end a replacement list"));
                }
                pieces[index].pastes = true;
                tokens = rest;
            }
            if let Some(parameter) = parameter(token) {
                let is_operand = is_stringized || follows_paste || pieces[index].pastes;
                pieces[index].role =
                    if is_operand { Role::Verbatim } else { Role::Expanded }(parameter as u32);
            }
            follows_paste = pieces[index].pastes;
        }
        Ok(())
    }

    fn check_redefinition(&mut self, old: MacroId, new: MacroId) {
        let name = self.macros.definitions[new].name;
        let form = self.macros.definitions[old].form;
        let warning = match form {
            Form::Builtin(Builtin::Poisoned) => return self.report_poisoned(name),
            // gcc 12 lacks these two, so programs for it may supply their own.
            Form::Builtin(Builtin::HasFeature | Builtin::HasExtension) => return,
            Form::Builtin(_) => Warning::BuiltinMacroRedefined,
            _ if self.sources.is_in_system_header(name.pos) => return,
            _ if self.definition_text(old) == self.definition_text(new) => return,
            _ => Warning::MacroRedefined,
        };
        let message = format!("'{}' redefined", self.text(name));
        let diagnostic = self.diagnostics.warn(warning, name, message);
        if warning == Warning::MacroRedefined {
            diagnostic.note(self.macros.definitions[old].name, "previous definition is here");
        }
    }

    /// The `#define` line in a normal form: equal for definitions that C17 6.10.3 calls identical.
    fn definition_text(&mut self, id: MacroId) -> Vec<u8> {
        let list = self.replacement_list(id);
        let definition = &self.macros.definitions[id];
        let mut head = format!("#define {}", self.text(definition.name));
        if definition.form != Form::Object {
            let spell = |&name| if name == self.macros.va_args { "" } else { self.names.text(name) };
            let parameters: Vec<&str> = definition.parameters.iter().map(spell).collect();
            let ellipsis = if definition.form == Form::Variadic { "..." } else { "" };
            head += &format!("({}{ellipsis})", parameters.join(","));
        }
        [head.into_bytes(), self.spell(&list)].join(&b' ')
    }

    /// `-Wunused-macros`, which is about the definitions in the main file.
    pub(super) fn report_unused_macros(&mut self) {
        if !self.diagnostics.is_enabled(Warning::UnusedMacros) || self.options.is_traditional {
            return;
        }
        for &Macro { name, is_used, .. } in self.macros.definitions.values() {
            if !is_used && self.sources.is_in_main_file(name.pos) {
                let message = format!("macro '{}' is not used", self.names.text(name.name));
                self.diagnostics.warn(Warning::UnusedMacros, name, message);
            }
        }
    }

    fn list_macro(&mut self, id: MacroId) {
        let text = self.definition_text(id);
        self.record(Event::Line(self.macros.definitions[id].name.pos, text));
    }

    /// Replaces the output by the macros that are defined now.
    pub(super) fn list_macros(&mut self) {
        self.output.drain(..self.output.len() - 1);
        self.events.clear();
        for id in self.macros.definitions.keys() {
            let Macro { name, form, .. } = self.macros.definitions[id];
            if self.macros.lookup(name.name) == Some(id) && !matches!(form, Form::Builtin(_)) {
                let text = self.definition_text(id);
                self.events.push((0, Event::Line(name.pos, text)));
            }
        }
    }
}

/// Takes a balanced `( ... )` off the front of `tokens` and gives its inside.
pub(super) fn split_off_parenthesized<'t>(tokens: &mut &'t [Token]) -> Option<&'t [Token]> {
    if tokens.first()?.kind != TokenKind::LParen {
        return None;
    }
    let mut depth = 0;
    let closing = tokens.iter().position(|token| {
        depth += i32::from(token.kind == TokenKind::LParen) - i32::from(token.kind == TokenKind::RParen);
        depth == 0
    })?;
    let inside = &tokens[1..closing];
    *tokens = &tokens[closing + 1..];
    Some(inside)
}
