//! Warnings about attributes that a function lacks: those that its body shows it could have, and those that an alias
//! does not share with its target.

use super::*;

/// What a function's body does, as far as that bears on its attributes.
struct Conduct<'c, 'a> {
    cx: &'c Context<'a>,
    function: SymbolId,
    /// It may change memory that outlives it, or do anything else that shows.
    has_effects: bool,
    reads_memory: bool,
    /// Whether it returns a fresh allocation, and whether anything else that is not null.
    returns_fresh: bool,
    returns_other: bool,
    /// It passes one of its parameters on as a format with a `va_list`.
    forwarded: Option<(FormatStyle, Span)>,
}

impl Conduct<'_, '_> {
    fn statement(&mut self, id: StmtId) {
        let unit = self.cx.unit;
        if let StmtKind::Return(Some(value)) = unit.stmts[id].kind {
            let mut source = value;
            while let ExprKind::Cast(_, inner) = unit.kind(source) {
                source = inner;
            }
            let is_fresh = matches!(unit.kind(source), ExprKind::Call { callee, .. }
                if unit.called_function(callee).is_some_and(|it| unit.has_flag(it, SymbolFlags::MALLOC)));
            self.returns_fresh |= is_fresh;
            self.returns_other |= !is_fresh && unit.integer_value(source) != Some(0);
        }
        // A loop or a jump may never end, which `pure` would promise.
        self.has_effects |= matches!(
            unit.stmts[id].kind,
            StmtKind::Asm(_)
                | StmtKind::Loop { .. }
                | StmtKind::DoWhile { .. }
                | StmtKind::Goto(_)
                | StmtKind::ComputedGoto(_)
        );
        unit.for_each_part(id, |part| match part {
            Part::Statement(inner) => self.statement(inner),
            Part::Expression(expr) => self.expression(expr),
        });
    }

    fn expression(&mut self, expr: ExprId) {
        let (unit, kind) = (self.cx.unit, self.cx.kind(expr));
        let variable = |place| match unit.kind(unit.whole_object(place)) {
            ExprKind::Symbol(id) if !unit.ty(place).is_volatile() => Some(&unit.symbols[id]),
            _ => None,
        };
        let is_local = |place| variable(place).is_some_and(|it| it.storage == Storage::Automatic);
        match kind {
            ExprKind::Assign { place, .. } | ExprKind::Update { place, .. } => {
                self.has_effects |= !is_local(place)
            }
            ExprKind::Load(place) => {
                self.has_effects |= unit.ty(place).is_volatile() || unit.ty(place).is_atomic();
                self.reads_memory |= !is_local(place) && !variable(place).is_some_and(|it| it.ty.is_const());
            }
            ExprKind::Builtin(..) => self.has_effects |= unit.is(expr, ExprFlags::EFFECTS),
            ExprKind::Statements { body, .. } => self.statement(body),
            ExprKind::Call { callee, arguments } => {
                let called = unit.called_function(callee);
                let has = |flags| called.is_some_and(|it| unit.has_flag(it, flags));
                self.has_effects |= !has(SymbolFlags::PURE | SymbolFlags::CONST);
                self.reads_memory |= !has(SymbolFlags::CONST);
                if let Some(FormatCheck { style, format, first: None }) =
                    called.and_then(|it| call::format_of(self.cx, it))
                    && unit
                        .expr_list(arguments)
                        .get(format)
                        .is_some_and(|&it| unit.unchanged_parameter(it).is_some())
                    && style != FormatStyle::Strftime
                    && call::format_of(self.cx, self.function).is_none()
                {
                    self.forwarded = Some((style, unit.span(expr)));
                }
            }
            _ => {}
        }
        unit.for_each_operand(&kind, |operand| self.expression(operand));
    }
}

/// Whether the first thing that a body does, after its declarations, is to call a `cold` function.
fn starts_cold(unit: &Unit, body: StmtId) -> bool {
    let StmtKind::Block(list) = unit.stmts[body].kind else { return false };
    let first = unit
        .stmt_list(list)
        .iter()
        .map(|&it| unit.stmts[it].kind)
        .find(|it| !matches!(it, StmtKind::Declare { .. }));
    matches!(first, Some(StmtKind::Expr(expr)) if matches!(unit.kind(expr), ExprKind::Call { callee, .. }
        if unit.called_function(callee).is_some_and(|it| unit.has_flag(it, SymbolFlags::COLD))))
}

pub(super) const SUGGESTIONS: [Warning; 6] = [
    Warning::SuggestNoreturn,
    Warning::SuggestConst,
    Warning::SuggestPure,
    Warning::SuggestMalloc,
    Warning::SuggestCold,
    Warning::SuggestFormat,
];

pub(super) fn suggest(cx: &mut Context, id: SymbolId, function: &Function, can_return: bool) {
    if !SUGGESTIONS.iter().any(|&warning| cx.wants(warning)) {
        return;
    }
    let mut conduct = Conduct {
        cx,
        function: id,
        has_effects: false,
        reads_memory: false,
        returns_fresh: false,
        returns_other: false,
        forwarded: None,
    };
    conduct.statement(function.body);
    let Conduct { has_effects, reads_memory, returns_fresh, returns_other, forwarded, .. } = conduct;
    let Symbol { ty, span, flags, linkage, .. } = cx.unit.symbols[id];
    let name = cx.symbol_name(id);
    if let Some((style, call)) = forwarded {
        let style = if style == FormatStyle::Scanf { "scanf" } else { "printf" };
        cx.warn(
            Warning::SuggestFormat,
            call,
            format!("'{name}' could have the attribute 'format({style}, ...)'"),
        );
    }
    // The optimiser finds out the rest by itself for the callers that can see the body.
    if linkage != Linkage::External || flags.contains(SymbolFlags::INLINE) || name == "main" {
        return;
    }
    let only_computes = !has_effects && cx.types.signature(ty).is_some_and(|it| !cx.types.is_void(it.result));
    let candidates = [
        (Warning::SuggestNoreturn, "noreturn", SymbolFlags::NORETURN, !can_return),
        (Warning::SuggestConst, "const", SymbolFlags::CONST, only_computes && !reads_memory),
        (Warning::SuggestPure, "pure", SymbolFlags::PURE | SymbolFlags::CONST, only_computes && reads_memory),
        (Warning::SuggestMalloc, "malloc", SymbolFlags::MALLOC, returns_fresh && !returns_other),
        (Warning::SuggestCold, "cold", SymbolFlags::COLD, starts_cold(cx.unit, function.body)),
    ];
    for (warning, attribute, present, holds) in candidates {
        if holds && !flags.intersects(present) {
            cx.warn(warning, span, format!("'{name}' could have the attribute '{attribute}'"));
        }
    }
}

/// The attributes that let callers assume something.
const PROMISES: [(SymbolFlags, &str); 7] = [
    (SymbolFlags::CONST, "const"),
    (SymbolFlags::PURE, "pure"),
    (SymbolFlags::MALLOC, "malloc"),
    (SymbolFlags::NORETURN, "noreturn"),
    (SymbolFlags::COLD, "cold"),
    (SymbolFlags::HOT, "hot"),
    (SymbolFlags::RETURNS_NONNULL, "returns_nonnull"),
];

pub(super) fn check_alias(cx: &mut Context, id: SymbolId, target: SymbolId) {
    let [alias, model] = [id, target].map(|it| &cx.unit.symbols[it]);
    let types = &cx.unit.types;
    let Some((own, theirs)) = types.signature(alias.ty).zip(types.signature(model.ty)) else { return };
    let (name, target) = (cx.symbol_name(id), cx.symbol_name(target));
    let only_in =
        |one: &Symbol, other: &Symbol| PROMISES.iter().find(|it| (one.flags - other.flags).contains(it.0));
    let (warning, message) = if own.prototyped
        && theirs.prototyped
        && expression::are_called_differently(cx, alias.ty, model.ty)
    {
        (
            Warning::AttributeAlias,
            format!("'{name}' is an alias of '{target}', which has type {}", cx.quote(model.ty)),
        )
    } else if let Some((_, promise)) =
        only_in(alias, model).filter(|_| cx.strictness(Warning::AttributeAlias) >= Some(2))
    {
        (
            Warning::AttributeAlias,
            format!("'{name}' has the attribute '{promise}', which its target '{target}' lacks"),
        )
    } else if let Some((_, promise)) = only_in(model, alias) {
        (
            Warning::MissingAttributes,
            format!("'{name}' lacks the attribute '{promise}' of its target '{target}'"),
        )
    } else {
        return;
    };
    cx.warn(warning, alias.span, message).note(model.span, "the target is here");
}
