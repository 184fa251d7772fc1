//! The macros that are computed rather than defined: `__LINE__` and its kin, `_Pragma`, and the
//! `__has_*` questions.

use super::budget::LEVEL_WORK;
use super::clock::ClockFormat;
use super::define::Form;
use super::{Preprocessor, quoted};
use crate::lex::{Token, TokenFlags, TokenKind};
use crate::options::Standard;
use crate::source::Pos;
use crate::target::platform;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Builtin {
    Line,
    File,
    FileName,
    BaseFile,
    IncludeLevel,
    Counter,
    /// The time of translation.
    Clock(ClockFormat),
    Pragma,
    HasInclude,
    HasIncludeNext,
    HasEmbed,
    HasAttribute,
    HasCAttribute,
    /// `__has_builtin`
    HasFunction,
    /// `__has_feature`: the dialect has it.
    HasFeature,
    /// `__has_extension`: psicc takes it in this dialect.
    HasExtension,
    /// A CPU feature that `#pragma GCC target` has turned on.
    Feature,
    /// Not a macro, but a name that `#pragma GCC poison` forbade.
    Poisoned,
}

const BUILTINS: &[(&str, Builtin)] = &[
    ("__LINE__", Builtin::Line),
    ("__FILE__", Builtin::File),
    ("__FILE_NAME__", Builtin::FileName),
    ("__BASE_FILE__", Builtin::BaseFile),
    ("__INCLUDE_LEVEL__", Builtin::IncludeLevel),
    ("__COUNTER__", Builtin::Counter),
    ("__DATE__", Builtin::Clock(ClockFormat::Date)),
    ("__TIME__", Builtin::Clock(ClockFormat::Time)),
    ("__TIMESTAMP__", Builtin::Clock(ClockFormat::Timestamp)),
    ("_Pragma", Builtin::Pragma),
    ("__has_include", Builtin::HasInclude),
    ("__has_include_next", Builtin::HasIncludeNext),
    ("__has_embed", Builtin::HasEmbed),
    ("__has_attribute", Builtin::HasAttribute),
    ("__has_c_attribute", Builtin::HasCAttribute),
    ("__has_builtin", Builtin::HasFunction),
    ("__has_cpp_attribute", Builtin::HasAttribute),
    ("__has_feature", Builtin::HasFeature),
    ("__has_extension", Builtin::HasExtension),
];

/// The sanitisers of which any makes `__has_feature` true of a name.
fn sanitizers_with(feature: &str) -> Option<psicc_middle::ir::Sanitizers> {
    let name = feature.trim_matches('_').strip_suffix("_sanitizer")?;
    psicc_middle::ir::Sanitizers::named(name.strip_suffix("_behavior").unwrap_or(name))
}

/// The first standard in which `__has_feature` is true of a name. The names are clang's.
fn standard_with(feature: &str) -> Option<Standard> {
    match feature.trim_matches('_') {
        "c_alignas"
        | "c_alignof"
        | "c_atomic"
        | "c_generic_selections"
        | "c_static_assert"
        | "c_thread_local" => Some(Standard::C11),
        "attribute_deprecated_with_message"
        | "attribute_unavailable_with_message"
        | "enumerator_attributes"
        | "gnu_asm"
        | "gnu_asm_goto_with_outputs"
        | "tls" => Some(Standard::C89),
        _ => None,
    }
}

fn number(value: u32) -> (TokenKind, Vec<u8>) {
    (TokenKind::Number, value.to_string().into_bytes())
}

impl Preprocessor<'_> {
    pub(super) fn define_builtins(&mut self) {
        for &(spelling, builtin) in BUILTINS {
            let name = self.names.intern(spelling);
            let token =
                Token { kind: TokenKind::Identifier, flags: TokenFlags::empty(), name, pos: Pos::NONE };
            self.macros.bind(token, Form::Builtin(builtin));
        }
    }

    /// The token that `builtin` stands for, if it is one that takes no operand.
    pub(super) fn constant_builtin(&mut self, name: Token, builtin: Builtin) -> Option<(TokenKind, Vec<u8>)> {
        let string = |text: &str| (TokenKind::String, quoted(text));
        Some(match builtin {
            Builtin::Line => number(self.sources.locate(name.pos).map_or(0, |location| location.line)),
            Builtin::File => string(&self.remapped_path(name.pos)),
            Builtin::FileName => string(self.remapped_path(name.pos).rsplit('/').next().unwrap_or_default()),
            Builtin::BaseFile => string(&self.remapped_path(self.open_files[0].first_token)),
            Builtin::IncludeLevel => number(self.open_files.len() as u32 - 1),
            Builtin::Feature => number(1),
            Builtin::Counter => {
                self.macros.counter += 1;
                number(self.macros.counter - 1)
            }
            Builtin::Clock(format) => string(&self.read_clock(name, format)),
            _ => return None,
        })
    }

    /// Pushes what the built-in macro `name` stands for. False if it stands for itself here.
    pub(super) fn replace_builtin(&mut self, name: Token, builtin: Builtin) -> bool {
        let (kind, spelling) = match builtin {
            _ if let Some(constant) = self.constant_builtin(name, builtin) => constant,
            Builtin::Pragma => return self.pragma_operator(name),
            Builtin::Poisoned => {
                // A macro that was defined before the pragma may go on using the name.
                if !name.pos.is_from_macro() && self.expander.depth == 0 {
                    self.report_poisoned(name);
                }
                return false;
            }
            _ => number(self.answer(name, builtin).unwrap_or(0)),
        };
        let token = self.synthesize(kind, &spelling, name);
        self.expander.push([token]);
        self.count_replacement(name, spelling.len() + LEVEL_WORK * self.sources.macro_depth(name.pos));
        true
    }

    pub(super) fn report_poisoned(&mut self, name: Token) {
        let message = format!("attempt to use poisoned '{}'", self.text(name));
        self.diagnostics.error(name, message);
    }

    fn remapped_path(&self, pos: Pos) -> String {
        let path = self.sources.locate(pos).map_or("", |location| location.path);
        let mut maps = self.options.macro_prefix_map.iter().rev();
        maps.find_map(|(old, new)| Some(format!("{new}{}", path.strip_prefix(old)?)))
            .unwrap_or_else(|| path.to_owned())
    }

    /// Reads the operand of a `__has_*` question and answers it.
    fn answer(&mut self, name: Token, question: Builtin) -> Option<u32> {
        self.open_operand(name)?;
        if matches!(question, Builtin::HasInclude | Builtin::HasIncludeNext | Builtin::HasEmbed) {
            let header = self.header_name(name)?;
            if !self.lexer.in_directive {
                let message = format!("'{}' can be used only in a directive", self.text(name));
                self.diagnostics.error(name, message);
            }
            let rest = self.rest_of_operand(name)?;
            return match question {
                Builtin::HasEmbed => self.has_embed(&header, &rest),
                _ => Some(self.find_header(&header, question == Builtin::HasIncludeNext).is_some().into()),
            };
        }
        let operand = self.rest_of_operand(name)?;
        let words: Vec<&str> = operand.iter().map(|&token| self.text(token)).collect();
        Some(match (question, &words[..]) {
            (_, [_]) if operand[0].kind != TokenKind::Identifier => return self.refuse_operand(name),
            (Builtin::HasFunction, [function]) => platform(self.options.target).has_builtin(function).into(),
            (Builtin::HasFeature | Builtin::HasExtension, [feature])
                if let Some(kinds) = sanitizers_with(feature) =>
            {
                self.options.attributes.instrumentation.sanitizers.intersects(kinds).into()
            }
            (Builtin::HasFeature, [feature]) => {
                standard_with(feature).is_some_and(|first| first <= self.options.standard).into()
            }
            (Builtin::HasExtension, [feature]) => standard_with(feature).is_some().into(),
            (Builtin::HasCAttribute, [attribute]) => crate::accepted::attributes::standard_version(attribute),
            (Builtin::HasAttribute, [attribute]) | (_, ["gnu" | "__gnu__", ":", ":", attribute]) => {
                platform(self.options.target).has_attribute(attribute).into()
            }
            (_, [_, ":", ":", _]) => 0,
            _ => return self.refuse_operand(name),
        })
    }

    fn refuse_operand(&mut self, name: Token) -> Option<u32> {
        let message = format!("'{}' needs an identifier", self.text(name));
        self.diagnostics.error(name, message);
        None
    }

    /// Reads the `(` after the operator `name`.
    pub(super) fn open_operand(&mut self, name: Token) -> Option<()> {
        if !self.is_before_parenthesis() {
            let message = format!("missing '(' after '{}'", self.text(name));
            self.diagnostics.error(name, message).after();
            return None;
        }
        self.next_raw();
        Some(())
    }

    /// The tokens, after macro replacement, before the `)` that closes the operand of `name`.
    pub(super) fn rest_of_operand(&mut self, name: Token) -> Option<Vec<Token>> {
        let mut tokens = Vec::new();
        let mut depth = 0u32;
        loop {
            let token = self.next_expanded();
            match token.kind {
                TokenKind::RParen if depth == 0 => return Some(tokens),
                TokenKind::RParen => depth -= 1,
                TokenKind::LParen => depth += 1,
                _ if self.is_barrier(token) => {
                    let message = format!("missing ')' after the operand of '{}'", self.text(name));
                    self.diagnostics.error(name, message);
                    return None;
                }
                _ => {}
            }
            tokens.push(token);
            self.check_held(name, tokens.len());
        }
    }
}
