//! Tags (C17 6.7.2.3): which struct, union or enumeration a specifier means.

use crate::sema::*;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum TagKind {
    Struct,
    Union,
    Enum,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum TagUse {
    /// `struct s *p`: means the visible tag, and declares one only if there is none.
    Reference,
    /// `struct s;`: declares the tag in this scope.
    Declaration,
    /// A body follows.
    Definition,
}

impl Sema<'_> {
    pub(crate) fn tag(&mut self, kind: TagKind, name: Option<Name>, usage: TagUse, span: Span) -> Type {
        let earlier = name.and_then(|name| match usage {
            TagUse::Reference => self.scopes.find(Namespace::Tag, name).copied(),
            _ => self.scopes.find_here(Namespace::Tag, name),
        });
        let ty = match earlier.map(|binding| (binding.entity, binding.span)) {
            Some((Entity::Type(ty), declared)) => self.same_tag(ty, declared, kind, usage, span),
            _ => {
                let ty = self.new_tagged_type(kind, name, span);
                if let Some(name) = name {
                    self.scopes.bind(Namespace::Tag, name, Entity::Type(ty), span);
                    if self.scopes.is_prototype_scope() && !(self.is_c23() && usage == TagUse::Definition) {
                        self.typer.warn(
                            Warning::Visibility,
                            span,
                            format!("{} will not be visible outside this function", self.quote(ty)),
                        );
                    }
                }
                ty
            }
        };
        if usage == TagUse::Definition {
            self.open_definitions.push(ty);
        }
        ty
    }

    fn same_tag(&mut self, ty: Type, declared: Span, kind: TagKind, usage: TagUse, span: Span) -> Type {
        let (earlier_kind, name, defined, has_body) = match self.types().kind(ty) {
            TypeKind::Record(id) => {
                let record = &self.types().records[id];
                (
                    if record.is_union { TagKind::Union } else { TagKind::Struct },
                    record.tag,
                    record.span,
                    record.complete,
                )
            }
            TypeKind::Enum(id) => {
                let enumeration = &self.types().enums[id];
                (TagKind::Enum, enumeration.tag, enumeration.span, !enumeration.enumerators.is_empty())
            }
            _ => return ty,
        };
        if earlier_kind != kind {
            self.typer
                .error(span, format!("this tag is already that of {}", self.quote(ty)))
                .note(declared, "it is declared here");
        } else if usage != TagUse::Definition {
            self.typer.report_deprecated(name.unwrap_or(Name::EMPTY), defined, span);
            return ty;
        } else if self.open_definitions.contains(&ty) {
            self.typer.error(span, format!("{} is defined inside its own definition", self.quote(ty)));
        } else if !has_body {
            match self.types().kind(ty) {
                TypeKind::Record(id) => self.typer.unit.types.records[id].span = span,
                TypeKind::Enum(id) => self.typer.unit.types.enums[id].span = span,
                _ => {}
            }
            return ty;
        } else if !self.is_c23() {
            self.typer
                .error(span, format!("redefinition of {}", self.quote(ty)))
                .note(defined, "the earlier definition is here");
        }
        self.new_tagged_type(kind, name, span)
    }

    /// The earlier definition in this scope of the tag that `ty` defines again, as C23 allows.
    pub(super) fn twin_of(&self, ty: Type, tag: Option<Name>) -> Option<(Type, Span)> {
        let binding = self.scopes.find_here(Namespace::Tag, tag.filter(|_| self.is_c23())?)?;
        let Entity::Type(twin) = binding.entity else { return None };
        (twin != ty && self.types().is_complete(twin)).then_some((twin, binding.span))
    }

    /// The type that a finished definition of `tag` stands for.
    pub(super) fn merge_with_twin(&mut self, ty: Type, tag: Option<Name>, span: Span) -> Type {
        let Some((twin, declared)) = self.twin_of(ty, tag) else { return ty };
        if !self.types().compatible(ty, twin) {
            self.typer
                .error(span, format!("redefinition of {} with other members", self.quote(ty)))
                .note(declared, "the earlier declaration is here");
        }
        twin
    }

    pub(super) fn new_tagged_type(&mut self, kind: TagKind, tag: Option<Name>, span: Span) -> Type {
        let types = &mut self.typer.unit.types;
        let kind = if kind == TagKind::Enum {
            TypeKind::Enum(types.enums.push(Enum {
                tag,
                span,
                underlying: None,
                is_fixed: false,
                may_alias: false,
                enumerators: Vec::new(),
            }))
        } else {
            TypeKind::Record(types.records.push(Record {
                tag,
                span,
                is_union: kind == TagKind::Union,
                complete: false,
                size: 0,
                variable_size: None,
                align: 1,
                request: AlignmentRequest::default(),
                fields: 0..0,
                member_count: 0,
                is_padding: false,
                has_zero_width_bit_field: false,
                is_flexible: false,
                transparent: false,
                may_alias: false,
                wants_designators: false,
                expected_alignment_log2: 0,
                nodiscard: false,
                member_qualifiers: Qualifiers::empty(),
            }))
        };
        types.add(kind)
    }

    /// Declares the types that gcc has without any header.
    pub(in crate::sema) fn declare_builtin_types(&mut self) {
        let mut members = Vec::new();
        for &(name, ty) in self.platform.variable_arguments.va_list_members() {
            let (name, ty) =
                (Some(self.typer.names.intern(name)), self.typer.unit.types.described_by_target(ty));
            members.push(MemberRequest {
                name,
                span: Span::NONE,
                ty,
                width: None,
                packed: false,
                align: None,
            });
        }
        self.typer.unit.va_list = if members.is_empty() {
            self.typer.unit.types.pointer_to(Type::CHAR)
        } else {
            let tag = self.typer.names.intern("__va_list_tag");
            let record = self.new_tagged_type(TagKind::Struct, Some(tag), Span::NONE);
            if let TypeKind::Record(id) = self.types().kind(record) {
                self.typer.unit.types.lay_out(id, &members, LayoutRules::default());
            }
            self.typer.unit.types.array_of(record, ArrayLength::Fixed(1))
        };
        let lists = [
            ("__builtin_va_list", self.unit.va_list),
            ("__builtin_sysv_va_list", self.unit.va_list),
            ("__builtin_ms_va_list", self.typer.unit.types.pointer_to(Type::CHAR)),
        ];
        let lists = &lists[..if self.platform.has_microsoft_convention() { 3 } else { 1 }];
        for &(name, ty) in self.platform.typedefs.iter().chain(lists) {
            let name = self.typer.names.intern(name);
            self.scopes.bind(Namespace::Ordinary, name, Entity::Type(ty), Span::NONE);
        }
    }
}
