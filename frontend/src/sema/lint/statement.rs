//! Warnings about single statements: the cases of a `switch`, and layout that belies the structure.

use crate::lex::Token;
use crate::sema::*;

impl Sema<'_> {
    /// A finished switch on a value that had type `ty` before it was promoted.
    pub(in crate::sema) fn lint_switch(&mut self, ty: Type, table: &SwitchTable, span: Span) {
        if table.default.is_none() {
            self.warn(Warning::SwitchDefault, span, "this switch has no 'default'");
        }
        if let TypeKind::Enum(id) = self.types().kind(ty) {
            return self.lint_enumeration_cases(ty, id, table, span);
        }
        let Some(range) = self.range_of(ty) else { return };
        for case in table.cases.iter().filter(|case| case.high < *range.start() || case.low > *range.end()) {
            let message = format!("a value of type {} can never be {}", self.quote(ty), case.low);
            self.warn(Warning::SwitchOutsideRange, self.unit.labels[case.label].span, message);
        }
    }

    fn lint_enumeration_cases(&mut self, ty: Type, id: EnumId, table: &SwitchTable, span: Span) {
        let is_asked = table.default.is_some() || !self.wants(Warning::Switch);
        let warning = if is_asked { Warning::SwitchEnum } else { Warning::Switch };
        if !self.wants(warning) && !self.wants(Warning::Switch) {
            return;
        }
        let enumerators = &self.types().enums[id].enumerators;
        let values: rustc_hash::FxHashSet<i128> = enumerators.iter().map(|&(_, value)| value).collect();
        let mut missing = enumerators.iter().filter(|&&(_, value)| !table.handles(value));
        if let Some(&(first, _)) = missing.next() {
            let others = match missing.count() {
                0 => String::new(),
                count => format!(" and {count} more"),
            };
            let message = format!("this switch does not handle enumerator '{}'{others}", self.text(first));
            self.warn(warning, span, message);
        }
        for case in table.cases.iter().filter(|case| !values.contains(&case.low)) {
            let message = format!("{} has no enumerator of value {}", self.quote(ty), case.low);
            self.warn(Warning::Switch, self.unit.labels[case.label].span, message);
        }
    }

    /// `inner` is an `if` that is the whole body, without braces, of an `if` that has no `else`.
    pub(crate) fn lint_dangling_else(&mut self, inner: StmtId, outer: Token) {
        if let Stmt { kind: StmtKind::If { otherwise: Some(_), .. }, span } = self.unit.stmts[inner]
            && !span.first.is_from_macro()
        {
            self.warn(
                Warning::DanglingElse,
                outer,
                "the 'else' belongs to the inner 'if'; use braces to show it",
            );
        }
    }

    /// `guard` controls only the one statement `body`, and the token `next` follows that.
    pub(crate) fn lint_indentation(&mut self, guard: Token, body: Span, next: Token) {
        if !self.wants(Warning::MisleadingIndentation) {
            return;
        }
        let lines = [guard.pos, body.first, body.last, next.pos].map(|pos| self.sources.indentation(pos));
        if let [Some((_, outer)), Some((_, inner)), Some((last_line, _)), Some((next_line, following))] =
            lines
            && next_line == last_line + 1
            && following == inner
            && inner.len() > outer.len()
            && inner.starts_with(outer)
        {
            let message = format!("this is indented as if the '{}' controlled it", self.text(guard.name));
            self.warn(Warning::MisleadingIndentation, next, message).note(guard, "which does not");
        }
    }

    /// `guard` controls only the one statement `body`, whose `;` may lie in the middle of a macro.
    pub(crate) fn lint_macro_body(&mut self, guard: Token, body: Span) {
        if !body.last.is_from_macro() || guard.pos.is_from_macro() {
            return;
        }
        let Some((file, end)) = self.sources.decode(self.sources.spelling(body.last)) else { return };
        let next = self.sources.text_of(file).bytes()[end + 1..].iter().find(|byte| !b" \t".contains(byte));
        if next.is_some_and(|&byte| byte.is_ascii_alphabetic() || b"_(*".contains(&byte)) {
            let message = format!(
                "this macro has several statements, and the '{}' controls only the first",
                self.text(guard.name)
            );
            self.warn(Warning::MultistatementMacros, body, message);
        }
    }
}
