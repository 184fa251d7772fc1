//! Private copies: declaring them, giving them their first values, and bringing results back.

use super::code::*;
use super::{Directive, Item, Reduction, Sharing};
use crate::sema::*;

/// What has to happen to the private copies of a construct when it ends.
#[derive(Default)]
pub(crate) struct Copies {
    /// For the thread that did the last iteration or section.
    pub(super) last: Vec<Code>,
    reductions: Vec<Code>,
}

impl Sema<'_> {
    /// Declares a variable that hides `original` for the rest of the scope.
    pub(super) fn declare_copy(&mut self, original: SymbolId, span: Span) -> SymbolId {
        let Symbol { name, ty, span: declared, ref attributes, .. } = self.unit.symbols[original];
        let align = attributes.align;
        let copy = self.typer.add_symbol(name, declared, ty, Storage::Automatic);
        self.typer.unit.symbols[copy].attributes.align = align;
        self.typer.unit.symbols[copy].flags |= SymbolFlags::MAYBE_UNUSED;
        self.scopes.bind(Namespace::Ordinary, name.unwrap_or(Name::EMPTY), Entity::Symbol(copy), declared);
        self.define_local(copy, span);
        copy
    }

    /// The variable itself if it is automatic, and otherwise a copy that is.
    pub(super) fn automatic_copy(&mut self, original: SymbolId, span: Span) -> SymbolId {
        if self.unit.symbols[original].storage == Storage::Automatic {
            return original;
        }
        let copy = self.declare_copy(original, span);
        self.emit_code([Code::Do(self.copy(original, of(copy), of(original)))], span);
        copy
    }

    /// Copies one place of the type of `variable` to another.
    pub(super) fn copy(&self, variable: SymbolId, to: Term, from: Term) -> Term {
        let ty = self.unit.symbols[variable].ty;
        match self.types().is_array(ty) || self.types().is_variable_length(ty) {
            true => call("memcpy", Type::VOID, [to.address(), from.address(), Term::Size(ty)]),
            false => set(to, from),
        }
    }

    /// Gives each variable that the clauses make private its copy. The counters of a loop have theirs already,
    /// and so have the firstprivate variables of a task.
    pub(crate) fn privatize(&mut self, directive: &Directive, counters: &[Name]) -> Copies {
        let (span, mut copies) = (directive.span, Copies::default());
        let mut needs_barrier = false;
        for item in &directive.items {
            let original = item.symbol;
            if self.unit.symbols[original].name.is_some_and(|name| counters.contains(&name)) {
                continue;
            }
            let (is_first, is_last) = (
                directive.says(original, Sharing::FirstPrivate),
                directive.says(original, Sharing::LastPrivate),
            );
            match item.sharing {
                Sharing::Reduction(reduction) => self.reduce(item, reduction, directive, &mut copies),
                Sharing::FirstPrivate if directive.is_task && is_last => {
                    self.typer
                        .error(item.span, "a task's variable cannot be both firstprivate and lastprivate");
                }
                Sharing::FirstPrivate if is_last || directive.is_task => {}
                Sharing::Private | Sharing::FirstPrivate | Sharing::LastPrivate => {
                    let copy = self.declare_copy(original, span);
                    // A `simd` loop may have no iteration, and then leaves the original as it was.
                    if is_first || (is_last && !directive.shares_work) {
                        self.emit_code([Code::Do(self.copy(original, of(copy), of(original)))], span);
                    }
                    copies
                        .last
                        .extend(is_last.then(|| Code::Do(self.copy(original, of(original), of(copy)))));
                    needs_barrier |= is_first && is_last;
                }
                Sharing::Shared | Sharing::CopyIn | Sharing::CopyPrivate | Sharing::Unchanged => {}
            }
        }
        self.emit_code(needs_barrier.then(|| run("GOMP_barrier")), span);
        copies
    }

    pub(super) fn can_reduce(&self, reduction: Reduction, ty: Type, is_section: bool) -> bool {
        let types = self.types();
        let ty = self.types().innermost_element(types.pointee(ty).filter(|_| is_section).unwrap_or(ty));
        !ty.is_const()
            && !types.is_long_bit_int(ty)
            && match reduction {
                Reduction::Arithmetic(BinaryOp::Add | BinaryOp::Multiply) | Reduction::Logical(_) => {
                    types.is_arithmetic(ty)
                }
                Reduction::Arithmetic(_) => types.is_integer(ty),
                Reduction::Extreme(_) => types.is_real(ty),
            }
    }

    fn identity(&mut self, reduction: Reduction, ty: Type, span: Span) -> Term {
        let is_minimum = match reduction {
            Reduction::Arithmetic(BinaryOp::Multiply) | Reduction::Logical(LogicalOp::And) => return of(1),
            Reduction::Arithmetic(BinaryOp::And) => return of(-1),
            Reduction::Arithmetic(_) | Reduction::Logical(_) => return of(0),
            Reduction::Extreme(op) => op == CompareOp::Less,
        };
        Term::Node(match self.types().integer_format(ty) {
            Some(IntegerFormat { bits, signed }) => {
                let largest = (u128::MAX >> (128 - u32::from(bits)) >> u32::from(signed)) as i128;
                self.typer.integer(if is_minimum { largest } else { !largest }, ty, span)
            }
            None => {
                let infinity = if is_minimum { f64::INFINITY } else { f64::NEG_INFINITY };
                self.typer.leaf(ExprKind::Float(Bits(infinity.to_bits().into())), Type::DOUBLE, span)
            }
        })
    }

    fn reduce(&mut self, item: &Item, reduction: Reduction, directive: &Directive, copies: &mut Copies) {
        let (original, span) = (item.symbol, directive.span);
        let combine = |into: Term, from: Term| {
            let operands = Box::new([into.clone(), from.clone()]);
            Code::Do(set(
                &into,
                match reduction {
                    Reduction::Arithmetic(op) => Term::Binary(Operator::Arithmetic(op), operands),
                    Reduction::Logical(op) => Term::Logical(op, operands),
                    Reduction::Extreme(op) => from.clone().compare(op, &into).choose(from, &into),
                },
            ))
        };
        let (ty, copy) = (self.unit.symbols[original].ty, self.declare_copy(original, span));
        let Some(element) =
            self.types().pointee(ty).or(self.types().element(ty).filter(|_| self.types().is_array(ty)))
        else {
            self.typer.unit.symbols[copy].flags.set(SymbolFlags::REASSOCIATES, directive.is_simd);
            let identity = self.identity(reduction, ty.unqualified(), span);
            self.emit_code([Code::Do(set(copy, identity))], span);
            return copies.reductions.push(combine(of(original), of(copy)));
        };
        let whole = [of(0), (Term::Size(ty) / Term::Size(element)).to(Type::LONG)];
        let [first, length] = item.section.clone().unwrap_or(whole);
        if self.types().is_pointer(ty) {
            let stored_length = self.hidden(self.types().size_type(), span);
            self.emit_code([Code::Do(set(stored_length, &length))], span);
            let room = self.typer.unit.types.array_of(element, ArrayLength::Variable(stored_length));
            let room = self.hidden(room, span);
            self.define_local(room, span);
            // The copy points before its room, so this is no arithmetic on a pointer.
            let start = of(room).to(Type::LONG) - of(&first) * Term::Size(element);
            self.emit_code([Code::Do(set(copy, start))], span);
        }
        let scalar = self.types().innermost_element(element).unqualified();
        let (pointer, index) = (self.typer.unit.types.pointer_to(scalar), self.hidden(Type::LONG, span));
        let count = self.pin((length * Term::Size(element) / Term::Size(scalar)).to(Type::LONG), span);
        let each = |array: SymbolId| (of(array) + &first).to(pointer).at(index);
        let for_each = |code| {
            [
                Code::Do(set(index, 0)),
                Code::Loop(of(index).below(&count), set(index, of(index) + 1), None, vec![code]),
            ]
        };
        let identity = self.identity(reduction, scalar, span);
        self.emit_code(for_each(Code::Do(set(each(copy), identity))), span);
        copies.reductions.extend(for_each(combine(each(original), each(copy))));
    }

    /// Combines the copies of the reductions into their originals, one thread at a time.
    pub(crate) fn combine(&mut self, copies: Copies, directive: &Directive) {
        let needs_lock = directive.shares_work && !copies.reductions.is_empty();
        let [lock, unlock] =
            ["GOMP_atomic_start", "GOMP_atomic_end"].map(|name| needs_lock.then(|| run(name)));
        self.emit_code(lock.into_iter().chain(copies.reductions).chain(unlock), directive.span);
    }
}
