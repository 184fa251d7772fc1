//! The directives that decide which thread runs a block and when, and those that stand alone.

use super::code::*;
use super::{Copies, Directive, Sharing};
use crate::sema::*;

impl Sema<'_> {
    /// A directive that is one call, such as `barrier`.
    pub(crate) fn call_runtime(&mut self, name: &str, span: Span) {
        self.emit_code([run(name)], span);
    }

    pub(crate) fn flush(&mut self, span: Span) {
        let fence = Builtin::ThreadFence(MemoryOrder::SequentiallyConsistent);
        self.emit_code([Code::Do(Term::Builtin(fence, Type::VOID, Vec::new()))], span);
    }

    pub(super) fn wait_for_team(&mut self, directive: &Directive) {
        self.emit_code((!directive.does_not_wait).then(|| run("GOMP_barrier")), directive.span);
    }

    /// A block between the calls `NAME_start` and `NAME_end`.
    pub(crate) fn bracket(&mut self, name: &str, body: StmtId, span: Span) {
        self.emit_code(
            [run(&format!("{name}_start")), Code::Source(body), run(&format!("{name}_end"))],
            span,
        );
    }

    /// A name's lock is a common symbol, which gcc's objects know too.
    pub(crate) fn named_critical(&mut self, name: Name, body: StmtId, span: Span) {
        let name = self.typer.names.intern(format!(".gomp_critical_user_{}", self.text(name)));
        let lock = self.linked_symbol(name).unwrap_or_else(|| {
            let ty = self.typer.unit.types.pointer_to(Type::VOID);
            let lock = self.typer.add_linked_symbol(name, span, ty, Storage::Static, Linkage::External);
            self.typer.unit.symbols[lock].flags |= SymbolFlags::TENTATIVE | SymbolFlags::COMMON;
            self.typer.unit.definitions.push(lock);
            lock
        });
        let [start, end] = ["GOMP_critical_name_start", "GOMP_critical_name_end"]
            .map(|name| Code::Do(call(name, Type::VOID, [of(lock).address()])));
        self.emit_code([start, Code::Source(body), end], span);
    }

    /// `master` and `masked`.
    pub(crate) fn masked(&mut self, directive: &Directive, body: StmtId) {
        let is_chosen =
            call("omp_get_thread_num", Type::INT, []).equals(directive.filter.clone().unwrap_or(of(0)));
        self.emit_code([Code::If(is_chosen, vec![Code::Source(body)])], directive.span);
    }

    pub(crate) fn single(&mut self, directive: &Directive, body: StmtId) {
        let span = directive.span;
        let variables: Vec<SymbolId> = directive.with(Sharing::CopyPrivate).map(|item| item.symbol).collect();
        if variables.is_empty() {
            self.emit_code(
                [Code::If(call("GOMP_single_start", Type::BOOL, []), vec![Code::Source(body)])],
                span,
            );
            return self.wait_for_team(directive);
        }
        // The thread that ran the block shows the others a table of its variables' addresses.
        let types = &mut self.typer.unit.types;
        let table = types.array_of(Type::LONG, ArrayLength::Fixed(variables.len() as u64));
        let pointer = types.pointer_to(Type::LONG);
        let (table, shown) = (self.hidden(table, span), self.hidden(pointer, span));
        let (mut show, mut take) = (vec![Code::Source(body)], Vec::new());
        for (variable, index) in variables.into_iter().zip(0..) {
            let pointer = self.typer.unit.types.pointer_to(self.typer.unit.symbols[variable].ty);
            show.push(Code::Do(set(of(table).at(index), of(variable).address())));
            let theirs = Term::Deref(Box::new(of(shown).at(index).to(pointer)));
            take.push(Code::Do(self.copy(variable, of(variable), theirs)));
        }
        show.push(Code::Do(call("GOMP_single_copy_end", Type::VOID, [of(table)])));
        let start = set(shown, call("GOMP_single_copy_start", pointer, []));
        self.emit_code(
            [Code::If(start, take), Code::If(of(shown).to(Type::LONG).equals(0), show), run("GOMP_barrier")],
            span,
        );
    }

    pub(crate) fn sections(&mut self, directive: &Directive, sections: &[StmtId], mut copies: Copies) {
        let (span, count) = (directive.span, sections.len() as i64);
        let number = self.hidden(Type::UNSIGNED, span);
        let bodies = sections.iter().zip(1..).map(|(&body, own)| {
            let last = if own == count { std::mem::take(&mut copies.last) } else { Vec::new() };
            Code::If(of(number).equals(own), [Code::Source(body)].into_iter().chain(last).collect())
        });
        let start = set(number, call("GOMP_sections_start", Type::UNSIGNED, [of(count)]));
        let next = set(number, call("GOMP_sections_next", Type::UNSIGNED, []));
        self.emit_code([Code::Do(start), Code::Loop(of(number), next, None, bodies.collect())], span);
        self.combine(copies, directive);
        self.call_runtime(
            if directive.does_not_wait { "GOMP_sections_end_nowait" } else { "GOMP_sections_end" },
            span,
        );
    }
}
