//! Checking: the meaning of what the parser reads.
//!
//! The parser calls an action here for each construct as it completes it, and the action checks the
//! constraints of C17's clause 6 and adds typed nodes to the tree. There is no untyped tree in between, since
//! C cannot be parsed without knowing what its names mean.
//!
//! An action never fails. What is wrong is reported and becomes the error type or an error node, and anything
//! built on those stays silent, so that one mistake gives one message.

mod builtin;
mod decl;
mod deprecation;
mod expr;
mod node;
mod scope;
mod stmt;

use rustc_hash::FxHashMap;

pub(crate) use builtin::TypedBuiltin;
pub(crate) use decl::*;
pub(crate) use expr::Association;
pub(crate) use stmt::AsmOperandSyntax;

use crate::diagnostics::{Diagnostic, Diagnostics, Warning};
use crate::lex::{Name, Names};
use crate::lint;
use crate::options::{Options, Standard};
use crate::source::{Pos, SourceMap, Span};
use crate::target::Platform;
use crate::tree::*;
use crate::types::*;
use scope::{Entity, Namespace, Scopes};
use stmt::FunctionState;

/// Reasons to hold back warnings about the code being read. Each counts the enclosing constructs that give it.
#[derive(Clone, Copy, Default)]
pub(crate) struct Quiet {
    /// Operands of `sizeof` and its like.
    pub(crate) unevaluated: u32,
    /// Code that a constant condition skips.
    pub(crate) skipped: u32,
    /// Initialisers of static objects, which are evaluated before the program runs.
    pub(crate) constant: u32,
    /// `__extension__`
    pub(crate) extension: u32,
}

pub(crate) struct Sema<'a> {
    pub(crate) options: &'a Options,
    platform: &'static Platform,
    pub(crate) names: &'a mut Names,
    pub(crate) diagnostics: &'a mut Diagnostics,
    pub(crate) quiet: Quiet,
    pub(crate) pragmas: Pragmas,
    sources: &'a SourceMap,
    /// For suggestions.
    macro_names: &'a [Name],
    unit: Unit,
    scopes: Scopes,
    members: MemberIndex,
    attribute_forms: Forms,
    /// Those of the function whose body is being read, or else the command line's.
    settings: Settings,
    /// The function whose body is being read.
    function: Option<FunctionState>,
    /// What few symbols have, and only checking needs.
    facts: FxHashMap<SymbolId, Facts>,
    /// The attributes that can be applied only once the unit has been read.
    late_attributes: Vec<(SymbolId, Attribute)>,
    /// The assignments to the length variables of array types that have been read, until the declaration or
    /// expression that holds the type takes them.
    pending_lengths: Vec<ExprId>,
    /// The structs, unions and enumerations whose bodies are open.
    open_definitions: Vec<Type>,
    /// The names whose types are being deduced from their initialisers, which therefore cannot use them.
    being_deduced: Vec<Name>,
    /// The greatest height of any expression in the innermost statement expression.
    tallest: u16,
    /// What the lints are to look at in the current external declaration.
    sites: Vec<Site>,
    /// The deprecated declarations, by the place of their name, each with the reason that it gives.
    deprecations: FxHashMap<Pos, Deprecation>,
}

impl std::ops::Deref for Sema<'_> {
    type Target = Unit;

    fn deref(&self) -> &Unit {
        &self.unit
    }
}

impl<'a> Sema<'a> {
    pub(crate) fn new(
        names: &'a mut Names,
        macro_names: &'a [Name],
        sources: &'a SourceMap,
        options: &'a Options,
        diagnostics: &'a mut Diagnostics,
    ) -> Sema<'a> {
        let mut sema = Sema {
            options,
            platform: crate::target::platform(options.target),
            scopes: Scopes::new(names.count()),
            names,
            diagnostics,
            quiet: Quiet::default(),
            pragmas: Pragmas::default(),
            macro_names,
            sources,
            unit: Unit::new(options),
            members: MemberIndex::default(),
            attribute_forms: Forms::default(),
            settings: Settings::new(options),
            function: None,
            facts: FxHashMap::default(),
            late_attributes: Vec::new(),
            pending_lengths: Vec::new(),
            open_definitions: Vec::new(),
            being_deduced: Vec::new(),
            tallest: 0,
            sites: Vec::new(),
            deprecations: FxHashMap::default(),
        };
        sema.declare_builtin_types();
        sema
    }

    /// Lists a construct for the lints.
    #[inline]
    pub(crate) fn note(&mut self, construct: Construct) {
        self.sites.push(Site { construct, is_live: self.is_live() });
    }

    /// Runs the lints on the external declaration that has just been read.
    pub(crate) fn finish_declaration(&mut self) {
        lint::Context::new(&self.unit, self.names, self.sources, self.options, self.diagnostics)
            .check_declaration(&self.sites);
        self.sites.clear();
    }

    fn text(&self, name: Name) -> &str {
        self.names.text(name)
    }

    fn symbol_name(&self, symbol: SymbolId) -> &str {
        self.unit.symbols[symbol].name.map_or("", |name| self.text(name))
    }

    /// A type in quotes, for a message.
    fn quote(&self, ty: Type) -> String {
        self.types().quote(ty, self.names)
    }

    fn quote_type_of(&self, expr: ExprId) -> String {
        self.quote(self.ty(expr))
    }

    pub(crate) fn error(&mut self, span: impl Into<Span>, message: impl Into<String>) -> &mut Diagnostic {
        self.diagnostics.error(span, message)
    }

    pub(crate) fn warn(
        &mut self,
        warning: Warning,
        span: impl Into<Span>,
        message: impl Into<String>,
    ) -> &mut Diagnostic {
        self.diagnostics.warn(warning, span, message)
    }

    fn wants(&self, warning: Warning) -> bool {
        self.diagnostics.is_enabled(warning)
    }

    /// Whether the code being read can run, so that warnings about what it does are worth giving.
    fn is_live(&self) -> bool {
        self.quiet.unevaluated == 0 && self.quiet.skipped == 0
    }

    /// Whether the code being read must come to constants.
    fn needs_constants(&self) -> bool {
        self.quiet.constant > 0 || self.function.is_none()
    }

    /// Reports, under `-pedantic`, something that ISO C forbids and GNU C allows.
    pub(crate) fn pedantic(&mut self, span: impl Into<Span>, message: &str) {
        if self.quiet.extension == 0 && self.wants(Warning::Pedantic) {
            self.warn(Warning::Pedantic, span, message);
        }
    }

    /// Reports, under `-pedantic`, a feature that is newer than the chosen standard.
    pub(crate) fn since(&mut self, standard: Standard, span: impl Into<Span>, feature: &str) {
        if self.options.standard < standard && self.wants(Warning::Pedantic) {
            self.pedantic(span, &format!("ISO C does not allow {feature} before {standard:?}"));
        }
    }

    /// Whether something stands in the first column, as a definition at file scope does.
    pub(crate) fn starts_its_line(&self, span: Span) -> bool {
        self.sources.locate(span.first).is_some_and(|location| location.column == 1)
    }

    pub(crate) fn is_c23(&self) -> bool {
        self.options.standard >= Standard::C23
    }
}
