//! OpenMP, as calls of gcc's runtime library, libgomp.
//!
//! Each directive is rewritten at once into plain statements. The body of a `parallel` or a `task` becomes an
//! inner function, and a private variable is a new declaration that hides the shared one while the body is read.

mod atomic;
mod blocks;
mod code;
mod loops;
mod region;
mod sharing;

pub(crate) use atomic::AtomicForm;
use code::Term;
pub(crate) use loops::Nest;
pub(in crate::sema) use region::Region;
pub(crate) use region::RegionKind;
pub(crate) use sharing::Copies;

use crate::sema::*;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reduction {
    Arithmetic(BinaryOp),
    Logical(LogicalOp),
    /// `min` with `Less`, and `max` with `Greater`.
    Extreme(CompareOp),
}

/// What a clause says of a variable.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Sharing {
    Shared,
    Private,
    FirstPrivate,
    LastPrivate,
    Reduction(Reduction),
    CopyIn,
    CopyPrivate,
    /// Only a promise, as in `linear` and `aligned`.
    Unchanged,
}

#[derive(Clone)]
pub(crate) struct Item {
    symbol: SymbolId,
    span: Span,
    sharing: Sharing,
    /// The first index and the length of an array section.
    section: Option<[Term; 2]>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Schedule {
    #[default]
    Static,
    Dynamic,
    Guided,
    Runtime,
}

/// A directive with its clauses. Their expressions have been evaluated.
#[derive(Default)]
pub(crate) struct Directive {
    pub(crate) span: Span,
    items: Vec<Item>,
    /// `default(shared)` or, if false, `default(none)`.
    pub(crate) shares_by_default: Option<bool>,
    pub(crate) condition: Option<Term>,
    pub(crate) is_final: Option<Term>,
    pub(crate) threads: Option<Term>,
    pub(crate) priority: Option<Term>,
    pub(crate) filter: Option<Term>,
    /// Of `schedule`, or `grainsize`.
    pub(crate) chunk: Option<Term>,
    pub(crate) tasks: Option<Term>,
    pub(crate) schedule: Schedule,
    /// The value of `omp_proc_bind_t`.
    pub(crate) binding: i64,
    /// How many loops after the first `collapse` takes in.
    pub(crate) inner_loops: usize,
    /// The address of each `depend` item, and whether the task writes there.
    dependences: Vec<(Term, bool)>,
    pub(crate) is_ordered: bool,
    /// `nowait` or `nogroup`.
    pub(crate) does_not_wait: bool,
    pub(crate) is_simd: bool,
    pub(crate) is_task: bool,
    /// False for a `simd` that stands alone.
    pub(crate) shares_work: bool,
    /// `safelen` bounds the number of iterations that may run together.
    pub(crate) has_safe_length: bool,
    pub(crate) atomic: AtomicForm,
}

impl Directive {
    pub(crate) fn new(span: Span) -> Directive {
        Directive { span, ..Directive::default() }
    }

    fn with(&self, sharing: Sharing) -> impl Iterator<Item = &Item> {
        self.items.iter().filter(move |item| item.sharing == sharing)
    }

    fn says(&self, symbol: SymbolId, sharing: Sharing) -> bool {
        self.with(sharing).any(|item| item.symbol == symbol)
    }
}

impl Sema<'_> {
    /// Evaluates the integer operand of a clause.
    pub(crate) fn clause_number(&mut self, expr: ExprId) -> Term {
        let mut value = self.typer.value(expr);
        if !self.types().is_integer(self.ty(value)) {
            value = self.typer.invalid_operand(value, "this clause needs an integer, but has type");
        }
        self.pin(Term::Node(value).to(Type::LONG), self.span(expr))
    }

    pub(crate) fn clause_condition(&mut self, expr: ExprId) -> Term {
        let condition = self.typer.condition(expr);
        self.pin(Term::Node(condition).to(Type::BOOL), self.span(expr))
    }

    /// The variable that a clause or a directive names.
    fn listed_variable(&mut self, name: Name, span: Span) -> Option<SymbolId> {
        match self.use_name(name, span) {
            Some(Entity::Symbol(id)) if !self.types().is_function(self.unit.symbols[id].ty) => {
                self.typer.unit.symbols[id].flags |= SymbolFlags::REFERENCED | SymbolFlags::READ;
                return Some(id).filter(|&id| !self.types().is_error(self.unit.symbols[id].ty));
            }
            None | Some(Entity::Undeclared) => self.report_undeclared(name, span, false),
            Some(_) => _ = self.typer.error(span, format!("'{}' is not a variable", self.text(name))),
        }
        None
    }

    /// `name`, or `name[first:length]`, in a clause.
    pub(crate) fn clause_item(
        &mut self,
        directive: &mut Directive,
        (name, span): (Name, Span),
        sharing: Sharing,
        section: Option<[Option<ExprId>; 2]>,
    ) {
        use Sharing::*;
        let Some(symbol) = self.listed_variable(name, span) else { return };
        let (types, Symbol { ty, storage, .. }) = (self.types(), &self.unit.symbols[symbol]);
        let (ty, is_threads) = (*ty, *storage == Storage::Thread);
        let clashes = |item: &Item| {
            item.symbol == symbol
                && !matches!(
                    (item.sharing, sharing),
                    (FirstPrivate, LastPrivate)
                        | (LastPrivate, FirstPrivate)
                        | (Unchanged, _)
                        | (_, Unchanged)
                )
        };
        let problem = match sharing {
            _ if directive.items.iter().any(clashes) => "is in more than one data clause",
            CopyIn if !is_threads => "must be threadprivate",
            CopyIn | CopyPrivate | Unchanged => "",
            _ if is_threads => "is threadprivate, so it cannot be in this clause",
            Shared => "",
            _ if !types.is_complete(ty) => "has an incomplete type",
            _ if section.is_some() && !types.is_array(ty) && !types.is_pointer(ty) => "is not an array",
            _ if section.is_some_and(|[_, length]| length.is_none()) && !types.is_array(ty) => {
                "needs a length"
            }
            Reduction(reduction) if !self.can_reduce(reduction, ty, section.is_some()) => {
                "has a type that this reduction cannot take"
            }
            _ => "",
        };
        if !problem.is_empty() {
            self.typer.error(span, format!("'{}' {problem}", self.text(name)));
            return;
        }
        let section = section.map(|[first, length]| {
            let first = first.map_or(Term::Number(0), |first| self.clause_number(first));
            let length = length.map(|length| self.clause_number(length)).unwrap_or_else(|| {
                let element = self.types().element(ty).unwrap_or(ty);
                self.pin((Term::Size(ty) / Term::Size(element)).to(Type::LONG) - &first, span)
            });
            [first, length]
        });
        directive.items.push(Item { symbol, span, sharing, section });
    }

    pub(crate) fn clause_dependence(&mut self, directive: &mut Directive, place: ExprId, is_written: bool) {
        let span = self.span(place);
        let address = self.typer.address_of(place, span);
        directive.dependences.push((self.pin(Term::Node(address), span), is_written));
    }

    pub(crate) fn threadprivate(&mut self, name: Name, span: Span) {
        let was_used = matches!(
            self.scopes.find(Namespace::Ordinary, name),
            Some(&scope::Binding { entity: Entity::Symbol(id), .. })
                if self.has_flag(id, SymbolFlags::EVALUATED) && self.unit.symbols[id].storage == Storage::Static
        );
        let Some(id) = self.listed_variable(name, span) else { return };
        if was_used || self.unit.symbols[id].storage == Storage::Automatic {
            let message =
                format!("'{}' must be static, and not used yet, to be threadprivate", self.text(name));
            self.typer.error(span, message);
            return;
        }
        let symbol = &mut self.typer.unit.symbols[id];
        symbol.storage = Storage::Thread;
        symbol.flags |= SymbolFlags::THREADPRIVATE;
    }
}
