//! The actions for expressions (C17 6.5).
//!
//! An action takes its operands as the parser got them, places or values, and applies the conversions that
//! its operator calls for.

mod access;
mod assign;
mod binary;
mod call;
mod cast;
mod choice;
mod complex;
mod convert;
mod deprecation;
mod node;
mod number;
mod symbols;
mod text;
mod unary;
mod vector;

pub(super) use assign::Purpose;

pub(crate) use choice::Association;
pub(super) use node::Setup;

use cranelift_entity::SecondaryMap;
use cranelift_entity::packed_option::PackedOption;

use super::*;

/// Reasons to hold back warnings about the code being read. Each counts the enclosing constructs that give it.
#[derive(Clone, Copy, Default)]
pub(crate) struct Quiet {
    /// Operands of `sizeof` and its like.
    pub(crate) unevaluated: u32,
    /// Code that a constant condition skips.
    pub(crate) skipped: u32,
    /// Branches of an `if` that a macro wrote.
    pub(crate) guarded: u32,
    /// Initialisers of static objects, which are evaluated before the program runs.
    pub(crate) constant: u32,
    /// `__extension__`
    pub(crate) extension: u32,
}

/// What an expression may need to know of the function that it is in.
pub(super) struct Enclosing {
    pub(super) symbol: SymbolId,
    pub(super) last_parameter: Option<SymbolId>,
    /// How many cleanups the unit had at the latest `alloca`.
    pub(super) cleanups_before_alloca: usize,
    /// The first `__func__`.
    name_string: Option<ExprId>,
}

impl Enclosing {
    pub(super) fn new(symbol: SymbolId) -> Enclosing {
        Enclosing { symbol, last_parameter: None, cleanups_before_alloca: 0, name_string: None }
    }
}

/// The checker of expressions, which builds the tree and reports. It derefs to the unit.
pub(crate) struct Typer<'a> {
    pub(crate) options: &'a Options,
    pub(crate) names: &'a mut Names,
    pub(crate) diagnostics: &'a mut Diagnostics,
    pub(crate) quiet: Quiet,
    pub(super) platform: &'static Platform,
    pub(super) sources: &'a SourceMap,
    pub(super) unit: Unit,
    pub(super) enclosing: Option<Enclosing>,
    /// Those of the enclosing function, or else the command line's.
    pub(super) settings: Settings,
    /// The greatest height of any expression in the innermost statement expression.
    pub(super) tallest: u16,
    /// For each deprecated symbol, the place of the name in the declaration that says so.
    pub(super) deprecated_symbols: FxHashMap<SymbolId, Span>,
    /// The deprecated declarations, by the place of their name, each with the reason that it gives.
    deprecations: FxHashMap<Pos, Deprecation>,
    /// The symbol with linkage that each name denotes, whether or not a declaration of it is in scope.
    linked: SecondaryMap<Name, PackedOption<SymbolId>>,
    members: MemberIndex,
    /// What the lints are to look at in the current external declaration.
    sites: Vec<Site>,
}

impl std::ops::Deref for Typer<'_> {
    type Target = Unit;

    fn deref(&self) -> &Unit {
        &self.unit
    }
}

impl<'a> Typer<'a> {
    pub(super) fn new(
        names: &'a mut Names,
        sources: &'a SourceMap,
        options: &'a Options,
        diagnostics: &'a mut Diagnostics,
    ) -> Typer<'a> {
        Typer {
            options,
            names,
            diagnostics,
            quiet: Quiet::default(),
            platform: crate::target::platform(options.target),
            sources,
            unit: Unit::new(options),
            enclosing: None,
            settings: Settings::new(options),
            tallest: 0,
            deprecated_symbols: FxHashMap::default(),
            deprecations: FxHashMap::default(),
            linked: SecondaryMap::new(),
            members: MemberIndex::default(),
            sites: Vec::new(),
        }
    }

    /// Lists a construct for the lints.
    #[inline]
    pub(crate) fn note(&mut self, construct: Construct) {
        self.sites.push(Site { construct, is_live: self.is_live(), is_guarded: self.quiet.guarded > 0 });
    }

    /// Builds something that the program did not write.
    pub(super) fn without_lints<T>(&mut self, build: impl FnOnce(&mut Self) -> T) -> T {
        let (before, result) = (self.sites.len(), build(self));
        self.sites.truncate(before);
        result
    }

    /// Runs the lints on the external declaration that has just been read.
    pub(in crate::sema) fn lint_declaration(&mut self) {
        lint::Context::new(&self.unit, self.names, self.sources, self.options, self.diagnostics)
            .check_declaration(&self.sites);
        self.sites.clear();
    }

    pub(super) fn text(&self, name: Name) -> &str {
        self.names.text(name)
    }

    pub(super) fn symbol_name(&self, symbol: SymbolId) -> &str {
        self.unit.symbols[symbol].name.map_or("", |name| self.text(name))
    }

    /// A type in quotes, for a message.
    pub(super) fn quote(&self, ty: Type) -> String {
        self.types().quote(ty, self.names)
    }

    pub(super) fn quote_type_of(&self, expr: ExprId) -> String {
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

    pub(super) fn wants(&self, warning: Warning) -> bool {
        self.diagnostics.is_enabled(warning)
    }

    /// Whether the code being read can run, so that warnings about what it does are worth giving.
    pub(super) fn is_live(&self) -> bool {
        self.quiet.unevaluated == 0 && self.quiet.skipped == 0
    }

    /// Whether the code being read must come to constants.
    pub(super) fn needs_constants(&self) -> bool {
        self.quiet.constant > 0 || self.enclosing.is_none()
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
            return;
        }
        let warning = match standard {
            Standard::C99 => Warning::C90Compat,
            Standard::C11 => Warning::C99Compat,
            _ => Warning::C11Compat,
        };
        if self.wants(warning) && self.quiet.extension == 0 {
            self.warn(warning, span, format!("ISO C does not allow {feature} before {standard:?}"));
        }
    }

    /// Reports, under `-Wtraditional`, a feature that came with the first standard.
    pub(crate) fn traditional(&mut self, span: Span, feature: &str) {
        if self.wants(Warning::Traditional) {
            self.warn(Warning::Traditional, span, format!("traditional C does not allow {feature}"));
        }
    }

    /// Whether something stands in the first column, as a definition at file scope does.
    pub(crate) fn starts_its_line(&self, span: Span) -> bool {
        self.sources.locate(span.first).is_some_and(|location| location.column == 1)
    }

    pub(crate) fn is_c23(&self) -> bool {
        self.options.standard >= Standard::C23
    }

    pub(crate) fn is_in_function(&self) -> bool {
        self.enclosing.is_some()
    }

    pub(in crate::sema) fn did_you_mean(
        &self,
        name: Name,
        candidates: impl Iterator<Item = Name>,
    ) -> crate::diagnostics::Hint {
        self.diagnostics.did_you_mean(self.text(name), candidates.map(|candidate| self.text(candidate)))
    }
}
