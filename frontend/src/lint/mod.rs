//! Warnings about code that is valid but probably wrong.
//!
//! The lints run when an external declaration has been checked. They only read its finished tree, at the
//! [`Site`]s that checking has listed.
//!
//! A false warning costs more than a missed one, so each check keeps to the
//! cases that are certain, and stays quiet about what macros expand to where gcc and clang do.

mod arithmetic;
mod bounds;
mod call;
mod comparison;
mod conversion;
mod expression;
mod flow;
mod format;
mod sequence;
mod statement;
mod unassigned;
mod unused;

use std::ops::Deref;

use rustc_hash::FxHashMap;

use crate::diagnostics::{Diagnostic, Diagnostics, Warning};
use crate::lex::{Name, Names};
use crate::options::Options;
use crate::source::{SourceMap, Span};
use crate::tree::*;
use crate::types::*;

/// What a lint reads, and where it reports. It derefs to the unit.
pub(crate) struct Context<'a> {
    unit: &'a Unit,
    names: &'a Names,
    sources: &'a SourceMap,
    options: &'a Options,
    diagnostics: &'a mut Diagnostics,
    /// Of the site at hand.
    is_live: bool,
    /// Whether signed overflow is defined in the declaration at hand.
    wraps: bool,
    /// The latest `sizeof` of a pointer variable, and that variable.
    last_measured_pointer: Option<(ExprId, SymbolId)>,
    /// The latest `sizeof *p` or `sizeof p[i]`.
    last_measured_pointee: Option<ExprId>,
}

impl Deref for Context<'_> {
    type Target = Unit;

    fn deref(&self) -> &Unit {
        self.unit
    }
}

impl<'a> Context<'a> {
    pub(crate) fn new(
        unit: &'a Unit,
        names: &'a Names,
        sources: &'a SourceMap,
        options: &'a Options,
        diagnostics: &'a mut Diagnostics,
    ) -> Context<'a> {
        Context {
            unit,
            names,
            sources,
            options,
            diagnostics,
            is_live: true,
            wraps: options.wrapv,
            last_measured_pointer: None,
            last_measured_pointee: None,
        }
    }

    /// Checks the sites of one external declaration.
    pub(crate) fn check_declaration(mut self, sites: &[Site]) {
        if let Some(&Site { construct: Construct::Body(id), .. }) = sites.last()
            && let Definition::Function(function) = &self.unit.symbols[id].definition
        {
            self.wraps = function.settings.wrapv;
        }
        for site in sites {
            self.is_live = site.is_live;
            check_site(&mut self, site.construct);
        }
    }

    /// Checks what only the end of the unit can show.
    pub(crate) fn check_unit(mut self) {
        for (id, _) in self.unit.symbols.iter().filter(|(_, symbol)| symbol.linkage != Linkage::None) {
            unused::check_linked_symbol(&mut self, id);
        }
    }

    fn text(&self, name: Name) -> &'a str {
        self.names.text(name)
    }

    fn symbol_name(&self, symbol: SymbolId) -> &'a str {
        self.unit.symbols[symbol].name.map_or("", |name| self.text(name))
    }

    fn quote(&self, ty: Type) -> String {
        self.types.quote(ty, self.names)
    }

    fn quote_type_of(&self, expr: ExprId) -> String {
        self.quote(self.ty(expr))
    }

    fn is_from_macro(&self, expr: ExprId) -> bool {
        let span = self.span(expr);
        span.first.is_from_macro() || span.last.is_from_macro()
    }

    fn wants(&self, warning: Warning) -> bool {
        self.diagnostics.is_enabled(warning)
    }

    fn warn(
        &mut self,
        warning: Warning,
        span: impl Into<Span>,
        message: impl Into<String>,
    ) -> &mut Diagnostic {
        self.diagnostics.warn(warning, span, message)
    }
}

fn check_site(cx: &mut Context, construct: Construct) {
    use Construct::*;
    let unit = cx.unit;
    match construct {
        Operator(operator, [left, right], at) => {
            expression::check_precedence(cx, operator, left, right);
            arithmetic::check_shifted(cx, operator, [left, right]);
            expression::check_element_count(cx, operator, [left, right], at);
        }
        Undefined(op, operands) => arithmetic::check_undefined(cx, op, operands),
        Comparison(op, operands, common, at) => comparison::check_comparison(cx, op, operands, common, at),
        NullTest { pointer, null } => {
            expression::check_address_as_truth(cx, pointer);
            comparison::check_null_character(cx, null);
        }
        Logical(op, [left, right]) => expression::check_logical_precedence(cx, op, left, right),
        Arms(arms, common) => comparison::check_arm_signs(cx, arms, common),
        Complement(operand, span) => expression::check_complement(cx, operand, span),
        Negation(operand, span) => arithmetic::check_negation(cx, operand, span),
        SizeOf { operand, size } => expression::check_size_of(cx, operand, size),
        Conversion(value, to) => {
            let mark = cx.diagnostics.mark();
            arithmetic::check_conversion(cx, value, to);
            if mark == cx.diagnostics.mark() {
                conversion::check_implicit(cx, value, to);
            }
        }
        Balancing(value, to) => conversion::check_balancing(cx, value, to),
        CaseValue(value, to) => arithmetic::check_constant_conversion(cx, value, to),
        BitFieldValue(value, field) => {
            arithmetic::check_bit_field_constant(cx, value, field);
            conversion::check_bit_field(cx, value, field);
        }
        PointerCast(value, target, span) => expression::check_pointer_cast(cx, value, target, span),
        Call(function, arguments) => call::check_call(cx, function, unit.expr_list(arguments)),
        Condition(expr) => expression::check_condition(cx, expr),
        Discarded(expr) => expression::check_discarded(cx, expr),
        Returned(value) => expression::check_returned_address(cx, value),
        StringLiteral(literal) => expression::check_trigraphs(cx, literal),
        ShortList(ty, given, span) => expression::check_missing_fields(cx, ty, given.into(), span),
        Switch(table, ty, span) => statement::check_switch(cx, ty, &unit.switches[table], span),
        Followed { guard, body, next } => statement::check_indentation(cx, guard, body, next),
        Guarded { guard, body } => statement::check_macro_body(cx, guard, body),
        NestedIf(inner, outer) => statement::check_dangling_else(cx, inner, outer),
        Variable(id) => unused::check_variable(cx, id),
        IdleTypedef(name, span) => {
            unused::report_unused(cx, Warning::UnusedLocalTypedefs, "typedef", name, span)
        }
        Shadow { name, span, hidden, symbols } => {
            unused::check_shadowing(cx, name, [span, hidden], symbols.map(|it| it.expand()))
        }
        Definition { name, ty, earlier, is_inline, span } => {
            unused::check_definition(cx, name, ty, earlier, is_inline, span)
        }
        Body(id) => flow::check_function(cx, id),
    }
}
