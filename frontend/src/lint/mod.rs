//! Warnings about code that is valid but probably wrong.
//!
//! The lints run when an external declaration has been checked. They only read its finished tree, at the
//! [`Site`]s that checking has listed.
//!
//! A false warning costs more than a missed one, so each check keeps to the
//! cases that are certain, and stays quiet about what macros expand to where gcc and clang do.

mod arithmetic;
mod attributes;
mod buffers;
mod call;
mod comparison;
mod conversion;
mod dialects;
mod expression;
mod flow;
mod format;
mod jumps;
mod layout;
mod output;
mod pointers;
mod punning;
mod sameness;
mod sequence;
mod statement;
mod strings;
mod time_format;
mod unassigned;
mod unused;
mod values;

use std::ops::Deref;

use rustc_hash::FxHashMap;

use crate::diagnostics::{Diagnostic, Diagnostics, Edit, Warning};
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
    /// The function that the declaration at hand defines.
    function: Option<SymbolId>,
    /// Of the site at hand.
    is_live: bool,
    is_guarded: bool,
    /// Whether signed overflow is defined in the declaration at hand.
    wraps: bool,
    /// The latest `sizeof` of a pointer: its result, the pointer's type, and the pointer unless only its type is given.
    last_measured_pointer: Option<(ExprId, Type, Option<ExprId>)>,
    /// The latest `sizeof` of an array, and the type of its elements.
    last_measured_array: Option<(ExprId, Type)>,
    /// The operations on constants so far, which have been folded, each with its operator.
    folded: Vec<(Span, BinaryOp)>,
    /// The values of the local `const` variables so far.
    constants: FxHashMap<SymbolId, ExprId>,
    /// The arrays that a function of the library has put a string in so far.
    filled: Vec<ExprId>,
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
            function: None,
            last_measured_array: None,
            folded: Vec::new(),
            filled: Vec::new(),
            constants: FxHashMap::default(),
            is_live: true,
            is_guarded: false,
            wraps: options.wrapv,
            last_measured_pointer: None,
        }
    }

    /// Checks the sites of one external declaration.
    pub(crate) fn check_declaration(mut self, sites: &[Site]) {
        if let Some(&Site { construct: Construct::Body(id), .. }) = sites.last()
            && let Definition::Function(function) = &self.unit.symbols[id].definition
        {
            (self.function, self.wraps) = (Some(id), function.settings.wrapv);
        }
        for site in sites {
            (self.is_live, self.is_guarded) = (site.is_live, site.is_guarded);
            check_site(&mut self, site.construct);
        }
    }

    /// Checks what only the end of the unit can show.
    pub(crate) fn check_unit(mut self) {
        for (id, symbol) in self.unit.symbols.iter().filter(|(_, symbol)| symbol.linkage != Linkage::None) {
            unused::check_linked_symbol(&mut self, id);
            dialects::check_symbol(&mut self, id);
            match symbol.definition {
                Definition::Alias(target) if !symbol.flags.contains(SymbolFlags::WEAK_REFERENCE) => {
                    attributes::check_alias(&mut self, id, target)
                }
                Definition::Data(_) => layout::check_object_size(&mut self, id),
                _ => {}
            }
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

    /// A variable or a member by its name in quotes, and any other place as "this".
    fn name_place(&self, place: ExprId) -> String {
        let name = match self.kind(place) {
            ExprKind::Symbol(id) => self.symbols[id].name,
            ExprKind::Member { field, .. } => self.types.fields[field].name,
            _ => None,
        };
        name.map_or("this".to_owned(), |name| format!("'{}'", self.text(name)))
    }

    fn is_from_macro(&self, expr: ExprId) -> bool {
        let span = self.span(expr);
        span.first.is_from_macro() || span.last.is_from_macro()
    }

    /// The source from a token on, unless a macro made the token.
    fn text_from(&self, pos: crate::source::Pos) -> &'a [u8] {
        let place = self.sources.decode(pos).filter(|_| !pos.is_from_macro());
        place.map_or(&[], |(file, offset)| &self.sources.text_of(file).bytes()[offset..])
    }

    /// The enumeration that a value belongs to: its type, or the one that declares the enumerator that it is.
    /// `likely` is looked at first.
    fn enumeration_of(&self, value: ExprId, likely: Option<EnumId>) -> Option<EnumId> {
        const LONGEST: usize = 1000;
        if let TypeKind::Enum(id) = self.types.kind(self.ty(value)) {
            return Some(id);
        }
        let (number, span) = (self.integer_value(value)?, self.span(value));
        let word =
            self.text_from(span.first).split(|&byte| !byte.is_ascii_alphanumeric() && byte != b'_').next()?;
        let name = self
            .names
            .find(str::from_utf8(word).ok()?)
            .filter(|_| span.first == span.last && !word.first().is_none_or(u8::is_ascii_digit))?;
        let declares = |&id: &EnumId| {
            let enumerators = &self.types.enums[id].enumerators;
            if enumerators.len() > LONGEST {
                Some(id) == likely
            } else {
                enumerators.contains(&(name, number))
            }
        };
        likely.into_iter().chain(self.types.enums.keys().take(LONGEST)).find(declares)
    }

    fn wants(&self, warning: Warning) -> bool {
        self.diagnostics.is_enabled(warning)
    }

    /// The number in a flag such as `-Wshift-overflow=2`.
    fn strictness(&self, warning: Warning) -> Option<u64> {
        self.options.warnings.limit(warning)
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
            arithmetic::check_division(cx, operator, [left, right]);
            expression::check_element_count(cx, operator, [left, right], at);
            pointers::check_array_comparison(cx, operator, [left, right], at);
        }
        Undefined(op, operands) => arithmetic::check_undefined(cx, op, operands),
        Comparison(op, operands, common, at) => comparison::check_comparison(cx, op, operands, common, at),
        NullTest { pointer, null } => {
            expression::check_address_as_truth(cx, pointer);
            comparison::check_null_character(cx, null);
            pointers::check_nonnull_test(cx, pointer);
        }
        Logical(op, [left, right]) => {
            expression::check_logical_precedence(cx, op, left, right);
            comparison::check_logical(cx, op, [left, right]);
        }
        Arms(arms, common) => comparison::check_arm_signs(cx, arms, common),
        Complement(operand, span) => expression::check_complement(cx, operand, span),
        Negation(operand, span) => arithmetic::check_negation(cx, operand, span),
        SizeOf { operand, size } => expression::check_size_of(cx, operand, size),
        SizeOfPointer(ty, size) => cx.last_measured_pointer = Some((size, ty, None)),
        Conversion(value, to) => {
            pointers::check_packed_address(cx, value, to);
            dialects::check_conversion(cx, value, to);
            if cx.types.is_bool(to) {
                expression::check_condition(cx, value);
            }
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
        Builtin(builtin, arguments, span) => {
            call::check_builtin(cx, builtin, unit.expr_list(arguments), span)
        }
        ResultCast(call, to) => call::check_result_cast(cx, call, to),
        Condition(expr) => {
            expression::check_condition(cx, expr);
            pointers::check_nonnull_test(cx, expr);
        }
        SwitchBody(body) => statement::check_switch_start(cx, body),
        Discarded(expr) => expression::check_discarded(cx, expr),
        Returned(value) => expression::check_returned_address(cx, value),
        StringLiteral(literal) => expression::check_trigraphs(cx, literal),
        ShortList(ty, given, span) => expression::check_missing_fields(cx, ty, given.into(), span),
        Switch(table, ty, span) => statement::check_switch(cx, ty, &unit.switches[table], span),
        Followed { guard, body, next } => statement::check_indentation(cx, guard, body, next),
        Guarded { guard, body } => statement::check_macro_body(cx, guard, body),
        NestedIf(inner, outer) => statement::check_dangling_else(cx, inner, outer),
        Variable(id) => {
            unused::check_variable(cx, id);
            dialects::check_symbol(cx, id);
            layout::check_object_size(cx, id);
        }
        Constant(id, value) => _ = cx.constants.insert(id, value),
        Record(id) => {
            layout::check_record(cx, id);
            dialects::check_record(cx, id);
        }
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
