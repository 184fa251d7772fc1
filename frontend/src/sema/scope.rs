//! Scopes: what each name means at the current point.
//!
//! Bindings form one stack, and a table indexed by name points at the innermost binding of each, which in
//! turn points at the one it hides. Looking up is an index, and closing a scope pops what it declared.

use cranelift_entity::{EntityRef, SecondaryMap};

use super::*;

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
    /// The symbol with linkage that each name denotes, whether or not a declaration of it is in scope.
    pub(super) linked: SecondaryMap<Name, cranelift_entity::packed_option::PackedOption<SymbolId>>,
}

impl Scopes {
    pub(super) fn new(name_count: usize) -> Scopes {
        let innermost = vec![[None; 3]; name_count];
        Scopes { bindings: Vec::new(), innermost, open: Vec::new(), linked: SecondaryMap::new() }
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
            self.report_deprecated(name, declared, span);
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
            Some(Entity::Type(ty)) => format!("; did you mean {}?", self.quote(ty)),
            _ => self.suggest_declared(name, wants_type),
        };
        self.error(span, format!("{what} '{}'{hint}", self.text(name)));
        if !self.is_declared(name) {
            self.scopes.bind(Namespace::Ordinary, name, Entity::Undeclared, span);
        }
    }

    pub(crate) fn suggest_declared(&self, name: Name, wants_type: bool) -> String {
        if let Some(header) = builtin::header_of(self.text(name)) {
            return format!("; did you forget '#include <{header}>'?");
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

    pub(super) fn did_you_mean(&self, name: Name, candidates: impl Iterator<Item = Name>) -> String {
        self.diagnostics.did_you_mean(self.text(name), candidates.map(|candidate| self.text(candidate)))
    }
}
