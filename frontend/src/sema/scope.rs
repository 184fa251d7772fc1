//! Scopes: what each name means at the current point.
//!
//! Bindings form one stack, and a table indexed by name points at the innermost binding of each, which in
//! turn points at the one it hides. Looking up is an index, and closing a scope pops what it declared.

use crate::diagnostics::Hint;
use cranelift_entity::EntityRef;

use super::*;
use crate::accepted::builtins;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Namespace {
    Ordinary,
    Tag,
    /// Only `__label__` declares here; other labels belong to their function.
    Label,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Entity {
    Symbol(SymbolId),
    /// A typedef name or a tag.
    Type(Type),
    /// The constant that each use copies.
    Enumerator(ExprId),
    Label(LabelId),
    /// A name that has been reported as undeclared.
    Undeclared,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Binding {
    pub(super) name: Name,
    pub(super) namespace: Namespace,
    pub(super) entity: Entity,
    pub(super) span: Span,
    /// For what is not a symbol: `REFERENCED`, `MAYBE_UNUSED` and `DEPRECATED`.
    pub(super) flags: SymbolFlags,
    /// For a name with linkage, its type here if declarations that are out of scope say more (C17 6.2.7p4).
    pub(super) visible_type: Option<Type>,
    hidden: Option<BindingIndex>,
}

/// A position in the stack, counted from one.
type BindingIndex = std::num::NonZeroU32;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ScopeKind {
    Block,
    Prototype,
}

pub(super) struct Scopes {
    bindings: Vec<Binding>,
    innermost: Vec<[Option<BindingIndex>; 3]>,
    /// For each open scope but the file's, how many bindings lie outside it.
    open: Vec<(usize, ScopeKind)>,
}

impl Scopes {
    pub(super) fn new(name_count: usize) -> Scopes {
        let innermost = vec![[None; 3]; name_count];
        Scopes { bindings: Vec::new(), innermost, open: Vec::new() }
    }

    pub(super) fn open(&mut self, kind: ScopeKind) {
        self.open.push((self.bindings.len(), kind));
    }

    pub(super) fn close(&mut self) {
        let start = self.open.pop().map_or(0, |(start, _)| start);
        for binding in self.bindings.drain(start..).rev() {
            self.innermost[binding.name.index()][binding.namespace as usize] = binding.hidden;
        }
    }

    pub(super) fn is_file_scope(&self) -> bool {
        self.open.is_empty()
    }

    pub(super) fn is_prototype_scope(&self) -> bool {
        matches!(self.open.last(), Some((_, ScopeKind::Prototype)))
    }

    fn start(&self) -> usize {
        self.open.last().map_or(0, |&(start, _)| start)
    }

    /// What the innermost scope has declared.
    pub(super) fn current(&self) -> &[Binding] {
        &self.bindings[self.start()..]
    }

    pub(super) fn bind(
        &mut self,
        namespace: Namespace,
        name: Name,
        entity: Entity,
        span: Span,
    ) -> &mut Binding {
        if name.index() >= self.innermost.len() {
            self.innermost.resize(name.index() + 1, [None; 3]);
        }
        let index = BindingIndex::new(self.bindings.len() as u32 + 1);
        let hidden = std::mem::replace(&mut self.innermost[name.index()][namespace as usize], index);
        self.bindings.push_mut(Binding {
            name,
            namespace,
            entity,
            span,
            flags: SymbolFlags::empty(),
            visible_type: None,
            hidden,
        })
    }

    #[inline]
    fn position(&self, namespace: Namespace, name: Name) -> Option<usize> {
        Some(self.innermost.get(name.index())?[namespace as usize]?.get() as usize - 1)
    }

    #[inline]
    pub(super) fn find(&self, namespace: Namespace, name: Name) -> Option<&Binding> {
        self.position(namespace, name).map(|position| &self.bindings[position])
    }

    pub(super) fn find_mut(&mut self, namespace: Namespace, name: Name) -> Option<&mut Binding> {
        self.position(namespace, name).map(|position| &mut self.bindings[position])
    }

    /// Keeps the declarations of `symbol` so far at type `ty`, when one in an inner scope is to say more.
    pub(super) fn pin_type(&mut self, name: Name, symbol: SymbolId, ty: Type) {
        let mut next = self.position(Namespace::Ordinary, name);
        while let Some(binding) = next.map(|position| &mut self.bindings[position]) {
            if matches!(binding.entity, Entity::Symbol(id) if id == symbol) {
                binding.visible_type.get_or_insert(ty);
            }
            next = binding.hidden.map(|index| index.get() as usize - 1);
        }
    }

    /// The declaration of a name in the innermost scope itself.
    pub(super) fn find_here(&self, namespace: Namespace, name: Name) -> Option<Binding> {
        let position = self.position(namespace, name).filter(|&position| position >= self.start())?;
        Some(self.bindings[position]).filter(|binding| !matches!(binding.entity, Entity::Undeclared))
    }
}

impl Sema<'_> {
    #[inline]
    pub(crate) fn is_typedef_name(&self, name: Name) -> bool {
        matches!(self.scopes.find(Namespace::Ordinary, name), Some(Binding { entity: Entity::Type(_), .. }))
    }

    pub(crate) fn is_declared(&self, name: Name) -> bool {
        self.scopes
            .find(Namespace::Ordinary, name)
            .is_some_and(|binding| !matches!(binding.entity, Entity::Undeclared))
    }

    pub(crate) fn is_file_scope(&self) -> bool {
        self.scopes.is_file_scope()
    }

    /// Looks up an ordinary identifier that the program uses.
    #[inline]
    pub(super) fn use_name(&mut self, name: Name, span: Span) -> Option<Entity> {
        let binding = self.scopes.find_mut(Namespace::Ordinary, name)?;
        binding.flags |= SymbolFlags::REFERENCED;
        let Binding { entity, flags, span: declared, .. } = *binding;
        if flags.contains(SymbolFlags::DEPRECATED) {
            self.typer.report_deprecated(name, declared, span);
        }
        Some(entity)
    }

    /// Reports a name that means nothing, once in each scope, suggesting a type's or a value's name.
    pub(crate) fn report_undeclared(&mut self, name: Name, span: Span, wants_type: bool) {
        if matches!(
            self.scopes.find(Namespace::Ordinary, name),
            Some(Binding { entity: Entity::Undeclared, .. })
        ) {
            return;
        }
        let what = if wants_type { "unknown type name" } else { "use of undeclared identifier" };
        let tag = self.scopes.find(Namespace::Tag, name).filter(|_| wants_type).map(|binding| binding.entity);
        let hint = match tag {
            Some(Entity::Type(ty)) => Hint {
                text: format!("; did you mean {}?", self.quote(ty)),
                word: Some(self.types().spell(ty, self.names)),
            },
            _ => self.suggest_declared(name, wants_type),
        };
        self.typer.error(span, format!("{what} '{}'{hint}", self.text(name))).offer(hint);
        if !self.is_declared(name) {
            self.scopes.bind(Namespace::Ordinary, name, Entity::Undeclared, span);
        }
    }

    pub(crate) fn suggest_declared(&self, name: Name, wants_type: bool) -> Hint {
        if let Some(header) = builtin::header_of(self.text(name)) {
            return Hint { text: format!("; did you forget '#include <{header}>'?"), word: None };
        }
        let candidates = self.scopes.bindings.iter().rev().filter(|binding| {
            binding.namespace == Namespace::Ordinary
                && !matches!(binding.entity, Entity::Undeclared)
                && matches!(binding.entity, Entity::Type(_)) == wants_type
        });
        self.did_you_mean(
            name,
            candidates.map(|binding| binding.name).chain(self.macro_names.iter().copied()),
        )
    }

    /// An identifier in an expression. `is_called` tells whether a `(` follows it.
    pub(crate) fn identifier(&mut self, name: Name, span: Span, is_called: bool) -> ExprId {
        if self.being_deduced.contains(&name) {
            return self
                .typer
                .invalid(span, format!("'{}' is used before its type has been deduced", self.text(name)));
        }
        match self.use_name(name, span) {
            Some(Entity::Symbol(symbol)) => {
                let place = self.typer.refer_to(symbol, span);
                if let Some(ty) = self.scopes.find(Namespace::Ordinary, name).and_then(|it| it.visible_type) {
                    self.typer.unit.exprs[place].ty = ty;
                }
                place
            }
            Some(Entity::Enumerator(constant)) => self.typer.restate(constant, self.ty(constant), span),
            Some(Entity::Type(_)) => self
                .typer
                .invalid(span, format!("expected an expression, but '{}' is a type", self.text(name))),
            Some(_) => self.typer.error_node(span),
            None if matches!(self.text(name), "__func__" | "__FUNCTION__" | "__PRETTY_FUNCTION__") => {
                match self.text(name) {
                    "__func__" if !self.is_in_function() => {
                        self.typer.pedantic(span, "'__func__' is outside a function")
                    }
                    "__func__" => self.typer.since(Standard::C99, span, "'__func__'"),
                    _ => self.typer.pedantic(span, "ISO C spells this '__func__'"),
                }
                self.typer.function_name(span)
            }
            None => {
                if let Some(function) = self.typer.library_builtin(name, span) {
                    return function;
                }
                if let Some(symbol) = self.declare_intrinsic(name) {
                    return self.typer.refer_to(symbol, span);
                }
                if is_called && !self.text(name).starts_with("__builtin_") {
                    let symbol = self.declare_implicitly(name, span);
                    return self.typer.refer_to(symbol, span);
                }
                let status = builtins::status(self.text(name)).filter(|status| !status.is_kept());
                match status.and_then(|status| status.complaint(&format!("'{}'", self.text(name)))) {
                    Some(refusal) => _ = self.typer.error(span, refusal),
                    None => self.report_undeclared(name, span, false),
                }
                self.typer.error_node(span)
            }
        }
    }
}
