//! Warnings about single statements: the cases of a `switch`, and layout that belies the structure.

use super::comparison::range_of;
use super::*;
use crate::lex::Token;

/// A finished switch on a value that had type `ty` before it was promoted.
pub(super) fn check_switch(cx: &mut Context, ty: Type, table: &SwitchTable, span: Span) {
    if table.default.is_none() {
        cx.warn(Warning::SwitchDefault, span, "this switch has no 'default'");
    }
    if cx.wants(Warning::Traditional)
        && cx.types.int_kind(ty).is_some_and(|it| it.unsigned() == IntKind::ULong)
    {
        cx.warn(Warning::Traditional, span, "traditional C converts the value of a switch to 'int'");
    }
    if let TypeKind::Enum(id) = cx.types.kind(ty) {
        return check_enumeration_cases(cx, ty, id, table, span);
    }
    if cx.types.is_bool(ty)
        && (table.cases.iter().any(|case| case.low < 0 || case.high > 1)
            || (table.default.is_some() && table.handles(0) && table.handles(1)))
    {
        cx.warn(Warning::SwitchBool, span, "this switch on a truth value has more than two ways to go");
    }
    let Some(range) = range_of(cx, ty) else { return };
    for case in table.cases.iter().filter(|case| case.high < *range.start() || case.low > *range.end()) {
        let message = format!("a value of type {} can never be {}", cx.quote(ty), case.low);
        cx.warn(Warning::SwitchOutsideRange, cx.unit.labels[case.label].span, message);
    }
}

fn check_enumeration_cases(cx: &mut Context, ty: Type, id: EnumId, table: &SwitchTable, span: Span) {
    let is_asked = table.default.is_some() || !cx.wants(Warning::Switch);
    let warning = if is_asked { Warning::SwitchEnum } else { Warning::Switch };
    if !cx.wants(warning) && !cx.wants(Warning::Switch) {
        return;
    }
    let enumerators = &cx.types.enums[id].enumerators;
    let values: rustc_hash::FxHashSet<i128> = enumerators.iter().map(|&(_, value)| value).collect();
    let mut missing = enumerators.iter().filter(|&&(_, value)| !table.handles(value));
    if let Some(&(first, _)) = missing.next() {
        let others = match missing.count() {
            0 => String::new(),
            count => format!(" and {count} more"),
        };
        let message = format!("this switch does not handle enumerator '{}'{others}", cx.text(first));
        cx.warn(warning, span, message);
    }
    for case in table.cases.iter().filter(|case| !values.contains(&case.low)) {
        let message = format!("{} has no enumerator of value {}", cx.quote(ty), case.low);
        cx.warn(Warning::Switch, cx.unit.labels[case.label].span, message);
    }
}

/// What stands in a switch before its first label never runs.
pub(super) fn check_switch_start(cx: &mut Context, body: StmtId) {
    let StmtKind::Block(list) = cx.stmts[body].kind else { return };
    for &stmt in cx.unit.stmt_list(list) {
        let Stmt { kind, span } = cx.stmts[stmt];
        match kind {
            StmtKind::Declare { symbol, initializer, .. }
                if initializer.is_none() || cx.symbols[symbol].storage != Storage::Automatic =>
            {
                continue;
            }
            StmtKind::Declare { .. } | StmtKind::Return(_) => {}
            StmtKind::Expr(expr) if cx.is(expr, ExprFlags::EFFECTS) && cx.diagnostics.error_count() == 0 => {}
            _ => return,
        }
        cx.warn(Warning::SwitchUnreachable, span, "this comes before the first case, so it never runs");
        return;
    }
}

/// An `if` whose arms are the same, or whose condition comes again in its chain of `else if`s.
pub(super) fn check_duplicates(cx: &mut Context, condition: ExprId, then: StmtId, otherwise: Option<StmtId>) {
    const LONGEST_CHAIN: usize = 64;
    let unit = cx.unit;
    if cx.wants(Warning::DuplicatedBranches)
        && otherwise.is_some_and(|it| sameness::same_action(unit, then, it))
    {
        cx.warn(
            Warning::DuplicatedBranches,
            cx.span(condition),
            "both outcomes of this condition lead to the same code",
        );
    }
    let link = |stmt: Option<StmtId>| match unit.stmts[stmt?].kind {
        StmtKind::If { condition, otherwise, .. } if !unit.is(condition, ExprFlags::EFFECTS) => {
            Some((condition, otherwise))
        }
        _ => None,
    };
    if cx.wants(Warning::DuplicatedCond)
        && !cx.is_constant(condition)
        && let Some((again, _)) = std::iter::successors(link(otherwise), |it| link(it.1))
            .take(LONGEST_CHAIN)
            .find(|it| sameness::same_value(unit, condition, it.0))
    {
        cx.warn(Warning::DuplicatedCond, unit.span(again), "this condition has been tested already")
            .note(unit.span(condition), "here");
    }
}

/// `inner` is an `if` or a loop that is the whole body, without braces, of an `if` that has no `else`.
pub(super) fn check_dangling_else(cx: &mut Context, mut inner: StmtId, outer: Token) {
    let end = cx.stmts[inner].span.last;
    loop {
        let Stmt { kind, span } = cx.stmts[inner];
        inner = match kind {
            StmtKind::Loop { body, .. } => body,
            // The first clause of a `for` stands before it in a block.
            StmtKind::Block(list)
                if cx.text_from(span.first).starts_with(b"for")
                    && let Some(&last) = cx.stmt_list(list).last() =>
            {
                last
            }
            _ => break,
        };
    }
    if let Stmt { kind: StmtKind::If { otherwise: Some(_), .. }, span } = cx.unit.stmts[inner]
        && !span.first.is_from_macro()
        && span.last == end
    {
        cx.warn(Warning::DanglingElse, outer, "the 'else' belongs to the inner 'if'; use braces to show it");
    }
}

/// `guard` controls only the one statement `body`, and the token `next` follows that.
pub(super) fn check_indentation(cx: &mut Context, guard: Token, body: Span, next: Token) {
    if !cx.wants(Warning::MisleadingIndentation) {
        return;
    }
    let lines = [guard.pos, body.first, body.last, next.pos].map(|pos| cx.sources.indentation(pos));
    if let [Some((_, outer)), Some((_, inner)), Some((last_line, _)), Some((next_line, following))] = lines
        && next_line == last_line + 1
        && following == inner
        && inner.len() > outer.len()
        && inner.starts_with(outer)
    {
        let message = format!("this is indented as if the '{}' controlled it", cx.text(guard.name));
        cx.warn(Warning::MisleadingIndentation, next, message).note(guard, "which does not");
    }
}

/// `guard` controls only the one statement `body`, whose `;` may lie in the middle of a macro.
pub(super) fn check_macro_body(cx: &mut Context, guard: Token, body: Span) {
    if !body.last.is_from_macro()
        || guard.pos.is_from_macro()
        || cx.sources.has_passed_through_macro(guard.pos)
    {
        return;
    }
    let Some((file, end)) = cx.sources.decode(cx.sources.spelling(body.last)) else { return };
    let next = cx.sources.text_of(file).bytes()[end + 1..].iter().find(|byte| !b" \t".contains(byte));
    if next.is_some_and(|&byte| byte.is_ascii_alphabetic() || b"_(*".contains(&byte)) {
        let message = format!(
            "this macro has several statements, and the '{}' controls only the first",
            cx.text(guard.name)
        );
        cx.warn(Warning::MultistatementMacros, body, message);
    }
}
