//! `parallel` and `task`: the regions that become inner functions, and how each gets the variables around it.

use super::code::*;
use super::{Directive, Sharing};
use crate::sema::*;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum RegionKind {
    Parallel,
    Task,
}

/// What the clauses of an open region say of the variables outside it.
pub(in crate::sema) struct Region {
    kind: RegionKind,
    function: SymbolId,
    shared: Vec<SymbolId>,
    /// Those of which a task gets the value that they had when it was made.
    copied: Vec<SymbolId>,
    shares_by_default: bool,
}

/// The flags of `GOMP_task`.
const FINAL: i64 = 2;
const HAS_DEPENDENCES: i64 = 8;
const HAS_PRIORITY: i64 = 16;

impl Sema<'_> {
    pub(crate) fn open_region(&mut self, kind: RegionKind, directive: &Directive) {
        let span = directive.span;
        let originals: Vec<Term> =
            directive.with(Sharing::CopyIn).map(|item| self.pin(of(item.symbol).address(), span)).collect();
        let copied = directive.with(Sharing::FirstPrivate).filter(|_| kind == RegionKind::Task);
        let copied = copied.map(|item| self.automatic_copy(item.symbol, span)).collect();
        let shared = directive.with(Sharing::Shared).chain(directive.with(Sharing::LastPrivate));
        let owner = self.enclosing.as_ref().expect("a directive is in a function").symbol;
        let name = self.typer.names.intern(format!("{}._omp_fn", self.symbol_name(owner)));
        let ty = self.typer.function_type(Type::VOID, true);
        let region = Region {
            kind,
            function: self.add_inner_function(name, ty, span),
            shared: shared.map(|item| item.symbol).collect(),
            copied,
            shares_by_default: directive.shares_by_default == Some(true),
        };
        let mut state = FunctionState::new(Type::VOID, self.here(), self.unit.labels.len());
        state.region = Some(region);
        self.enter_function(state, Enclosing::new(owner));
        self.scopes.open(scope::ScopeKind::Block);

        // The first thread's variable is the original, which it must not change until all have read it.
        for (item, original) in directive.with(Sharing::CopyIn).zip(&originals) {
            let is_other = of(item.symbol).address().compare(CompareOp::NotEqual, original);
            let copy = self.copy(item.symbol, of(item.symbol), Term::Deref(Box::new(original.clone())));
            self.emit_code([Code::If(is_other, vec![Code::Do(copy)])], span);
        }
        self.emit_code((!originals.is_empty()).then(|| run("GOMP_barrier")), span);
    }

    /// Ends a region, and gives its function.
    pub(crate) fn close_region(&mut self, directive: &Directive, span: Span) -> SymbolId {
        let state = self.function.as_ref().expect("a region is open");
        let (start, function) = (state.start, state.region.as_ref().expect("it is a region").function);
        if directive.shares_by_default == Some(false) {
            self.require_clauses(directive, start);
        }
        self.define_body(function, span);
        function
    }

    /// `default(none)`
    fn require_clauses(&mut self, directive: &Directive, start: Mark) {
        let mut unlisted: Vec<(SymbolId, Span)> = Vec::new();
        for expr in self.exprs_since(start) {
            if let ExprKind::Symbol(id) = expr.kind
                && let Symbol { name: Some(_), ty, storage, .. } = self.unit.symbols[id]
                && start.is_after(id)
                && storage != Storage::Thread
                && !(ty.is_const() || self.types().is_function(ty))
                && !directive.items.iter().any(|item| item.symbol == id)
                && !directive
                    .items
                    .iter()
                    .any(|item| self.unit.symbols[item.symbol].span == self.unit.symbols[id].span)
                && !unlisted.iter().any(|known| known.0 == id)
                && !self.has_flag(id, SymbolFlags::LOOP_COUNTER)
            {
                unlisted.push((id, expr.span));
            }
        }
        for (id, span) in unlisted {
            let message = format!("'{}' is in no data clause", self.symbol_name(id));
            self.typer.error(span, message).note(directive.span, "this directive says 'default(none)'");
        }
    }

    /// How a region, which has just ended, gets a variable from outside.
    pub(in crate::sema) fn capture_mode(
        &mut self,
        region: &Region,
        id: SymbolId,
        is_assigned: bool,
    ) -> CaptureMode {
        let Symbol { ty, span, .. } = self.unit.symbols[id];
        if region.kind == RegionKind::Parallel {
            let is_plain = self.types().is_real(ty) || self.types().is_pointer(ty);
            let fits = is_plain && self.types().size_of(ty) <= self.types().pointer_size();
            return match fits && !(is_assigned || ty.is_volatile() || ty.is_atomic()) {
                true => CaptureMode::ValueIfPrivate,
                false => CaptureMode::Address,
            };
        }
        if self.is_shared_in(region, id) {
            return CaptureMode::Address;
        }
        if self.types().is_variable_length(ty) {
            let message = "a variable-length array cannot be firstprivate in a task; list it as 'shared'";
            self.typer.error(span, message);
        }
        CaptureMode::Value
    }

    /// A task shares what its clauses say, and what every region around it shares up to a `parallel`.
    fn is_shared_in(&self, task: &Region, id: SymbolId) -> bool {
        let symbol = &self.unit.symbols[id];
        if symbol.name.is_none() {
            // Only the records of inner functions are arrays.
            return self.types().is_array(symbol.ty);
        }
        let verdict = |region: &Region| match region.kind {
            RegionKind::Parallel => Some(true),
            _ if region.copied.contains(&id) || self.has_flag(id, SymbolFlags::LOOP_COUNTER) => {
                Some(region.shared.contains(&id))
            }
            _ => (region.shares_by_default || region.shared.contains(&id)).then_some(true),
        };
        let mut around =
            self.function.iter().flat_map(FunctionState::outwards).map(|function| match &function.region {
                _ if !function.start.is_after(id) => Some(false),
                Some(region) => verdict(region),
                None => Some(true),
            });
        verdict(task).or_else(|| around.find_map(|verdict| verdict)).unwrap_or(false)
    }

    fn record_of(&mut self, function: SymbolId) -> Term {
        Term::Builtin(Builtin::Enclose, self.typer.unit.types.pointer_to(Type::VOID), vec![of(function)])
    }

    pub(crate) fn run_parallel(&mut self, function: SymbolId, directive: &Directive) {
        let threads = directive.threads.clone().unwrap_or(of(0));
        let threads = directive.condition.clone().map_or(threads.clone(), |it| it.choose(threads, 1));
        let arguments = [of(function), self.record_of(function), threads, of(directive.binding)];
        self.emit_code([Code::Do(call("GOMP_parallel", Type::VOID, arguments))], directive.span);
    }

    pub(crate) fn run_task(&mut self, function: SymbolId, directive: &Directive) {
        let code = self.make_task(function, directive);
        self.emit_code(code, directive.span);
    }

    pub(super) fn make_task(&mut self, function: SymbolId, directive: &Directive) -> Vec<Code> {
        let (mut code, mut dependences) = (Vec::new(), of(0));
        let mut flags = of(if directive.priority.is_some() { HAS_PRIORITY } else { 0 });
        if let Some(is_final) = &directive.is_final {
            flags = flags + is_final.clone().choose(FINAL, 0);
        }
        if !directive.dependences.is_empty() {
            // How many there are, how many of them are written, and the addresses, with those first.
            let (written, read): (Vec<_>, Vec<_>) = directive.dependences.iter().partition(|it| it.1);
            let counts = [directive.dependences.len(), written.len()].map(|count| of(count as i64));
            let words: Vec<Term> =
                counts.into_iter().chain(written.iter().chain(&read).map(|it| of(&it.0))).collect();
            let ty = self.typer.unit.types.array_of(Type::LONG, ArrayLength::Fixed(words.len() as u64));
            dependences = of(self.hidden(ty, directive.span));
            code.extend(
                words.into_iter().zip(0..).map(|(word, at)| Code::Do(set(of(&dependences).at(at), word))),
            );
            flags = flags + HAS_DEPENDENCES;
        }
        let record = self.unit.closures[&function].record;
        let (no_copier, no_event) = (of(0), of(0));
        let arguments = [
            of(function),
            self.record_of(function),
            no_copier,
            Term::Size(self.unit.symbols[record].ty),
            of(i64::from(self.symbol_alignment(record))),
            directive.condition.clone().unwrap_or(of(1)),
            flags,
            dependences,
            directive.priority.clone().unwrap_or(of(0)),
            no_event,
        ];
        code.push(Code::Do(call("GOMP_task", Type::VOID, arguments)));
        code
    }
}
