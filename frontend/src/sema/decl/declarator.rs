//! Declarators (C17 6.7.6): deriving a type from the specifiers, for names, parameters and type names.
//!
//! A variable-length array gets a hidden variable for its length. The assignment to that variable waits in
//! `pending_lengths` for whoever completes the construct: a declaration makes it a statement, a type name
//! carries it into its expression, and a parameter list keeps it for the function's entry.

use super::attribute;
use crate::sema::scope::ScopeKind;
use crate::sema::*;

/// The most types that one may be derived from, once its typedefs are written out.
const MAX_TYPE_PARTS: u32 = 10_000;

impl Sema<'_> {
    /// The type that a declarator gives its name.
    pub(super) fn declared_type(
        &mut self,
        specifiers: &Specifiers,
        declarator: &Declarator,
        is_parameter: bool,
    ) -> Type {
        if !specifiers.has_type && !specifiers.is_deduced {
            self.warn_implicit_int(declarator.span);
        }
        let mut ty = self.reshape(specifiers.ty, &declarator.attributes);
        for (index, derivation) in declarator.derivations.iter().enumerate().rev() {
            ty = match derivation {
                _ if self.types().is_error(ty) && !matches!(derivation, Derivation::Function(_)) => ty,
                &Derivation::Pointer(qualifiers, span) => {
                    let pointer = self.typer.unit.types.pointer_to(ty);
                    self.qualify(pointer, qualifiers, span)
                }
                Derivation::Array(suffix) => {
                    let is_adorned = suffix.is_static || !suffix.qualifiers.is_empty();
                    if is_adorned {
                        self.typer.since(
                            Standard::C99,
                            suffix.span,
                            "'static' or qualifiers in an array declarator",
                        );
                    }
                    if is_adorned && !(is_parameter && index == 0) {
                        self.typer.error(
                            suffix.span,
                            "only the outermost array of a parameter can have 'static' or qualifiers",
                        );
                    }
                    self.derive_array(ty, suffix)
                }
                Derivation::Function(parameters) => self.derive_function(ty, parameters),
            };
        }
        if attribute::attributes_of(specifiers, declarator)
            .any(|it| matches!(it.kind, AttributeKind::MayAlias))
        {
            ty = self.aliasing_throughout(ty, declarator.derivations.len());
        }
        for attribute in attribute::attributes_of(specifiers, declarator) {
            match attribute.kind {
                AttributeKind::Convention(convention) => {
                    ty = self.with_signature(ty, &|signature| signature.convention = convention)
                }
                AttributeKind::Tracking(psicc_middle::ir::CallFlags::UNTRACKED)
                    if !self.options.tracks_branches =>
                {
                    let message = "'nocf_check' is ignored without '-fcf-protection'";
                    self.typer.warn(Warning::Attributes, attribute.span, message);
                }
                AttributeKind::Tracking(flags) => {
                    ty = self.with_signature(ty, &|signature| signature.tracking |= flags)
                }
                _ => {}
            }
        }
        match self.types().pointee(ty) {
            _ if self.types().parts(ty) > MAX_TYPE_PARTS => {
                self.typer.error(
                    declarator.span,
                    format!("this type is made of more than {MAX_TYPE_PARTS} others"),
                );
                Type::ERROR
            }
            Some(function) if attribute::flags_of(specifiers, declarator).contains(SymbolFlags::NORETURN) => {
                let types = &mut self.typer.unit.types;
                let function =
                    types.varied(function, Variation { noreturn: true, ..types.variation(function) });
                types.pointer_to(function).with(ty.qualifiers())
            }
            _ => ty,
        }
    }

    /// Applies `may_alias` to a type, and to what its outermost `depth` pointers and arrays are derived from:
    /// in `int __attribute__((may_alias)) *p` it is the `int` that is meant.
    fn aliasing_throughout(&mut self, ty: Type, depth: usize) -> Type {
        let rebuilt = match self.types().kind(ty) {
            TypeKind::Pointer(pointee) if depth > 0 => {
                let pointee = self.aliasing_throughout(pointee, depth - 1);
                self.typer.unit.types.pointer_to(pointee).with(ty.qualifiers())
            }
            TypeKind::Array { element, length } if depth > 0 => {
                let element = self.aliasing_throughout(element, depth - 1);
                self.typer.unit.types.array_of(element, length)
            }
            _ => ty,
        };
        self.typer.unit.types.aliasing(rebuilt)
    }

    /// Changes the function type that a type is, or leads to through pointers and arrays.
    fn with_signature(&mut self, ty: Type, change: &dyn Fn(&mut Signature)) -> Type {
        match self.types().kind(ty) {
            TypeKind::Function(id) => {
                let mut signature = self.types().signatures[id].clone();
                change(&mut signature);
                self.typer.unit.types.function(signature)
            }
            TypeKind::Pointer(pointee) => {
                let pointee = self.with_signature(pointee, change);
                self.typer.unit.types.pointer_to(pointee).with(ty.qualifiers())
            }
            TypeKind::Array { element, length } => {
                let element = self.with_signature(element, change);
                self.typer.unit.types.array_of(element, length)
            }
            _ => ty,
        }
    }

    fn derive_array(&mut self, element: Type, suffix: &ArraySuffix) -> Type {
        let types = self.types();
        if !types.is_complete(element) {
            let problem = if types.is_function(element) { "function" } else { "incomplete" };
            self.typer.error(
                suffix.span,
                format!("array elements cannot have {problem} type {}", self.quote(element)),
            );
            return Type::ERROR;
        }
        if !types.size_of(element).is_multiple_of(types.align_of(element).into()) {
            self.typer.error(
                suffix.span,
                format!("the size of {} is not a multiple of its alignment", self.quote(element)),
            );
            return Type::ERROR;
        }
        if self.has_flexible_member(element) {
            self.typer.pedantic(suffix.span, "ISO C forbids arrays of a struct with a flexible array member");
        }
        let length = match suffix.size {
            Some(size) => self.array_length(size),
            None if !suffix.is_unspecified => Some(ArrayLength::Unknown),
            None if self.scopes.is_prototype_scope() => Some(ArrayLength::Unspecified),
            None => {
                self.typer.error(suffix.span, "'[*]' is allowed only in a function prototype");
                None
            }
        };
        let Some(length) = length else { return Type::ERROR };
        let array = self.typer.unit.types.array_of(element, length);
        self.typer.within_size_limit(array, suffix.span)
    }

    fn array_length(&mut self, size: ExprId) -> Option<ArrayLength> {
        let size = self.typer.value(size);
        let node = self.unit.exprs[size];
        if !self.types().is_integer(node.ty) {
            self.typer.invalid_operand(size, "the size of an array must be an integer, but has type");
            return None;
        }
        // Where there can be no variable-length array, the size is folded as far as it will go.
        let must_fold = self.is_file_scope() || !self.open_definitions.is_empty();
        let folded = if must_fold && !self.is_constant(size) { self.typer.fold(&node) } else { None };
        if folded.is_some() {
            self.typer
                .pedantic(node.span, "the size of this array is not an integer constant expression in ISO C");
        }
        let Some(length) = self.exact_value(folded.unwrap_or(size)) else {
            self.typer.since(Standard::C99, node.span, "variable-length arrays");
            self.typer.warn(Warning::Vla, node.span, "variable-length array");
            let length = self.typer.convert(size, self.types().size_type());
            let (symbol, assignment) = self.typer.save(length);
            self.typer.unit.symbols[symbol].flags |= SymbolFlags::ARRAY_LENGTH;
            self.pending_lengths.push(assignment);
            return Some(ArrayLength::Variable(symbol));
        };
        if length.negative {
            self.typer.error(node.span, format!("the size of an array cannot be negative, but is {length}"));
            return None;
        }
        if length.magnitude == 0 {
            self.typer.pedantic(node.span, "ISO C forbids arrays of size zero");
        }
        Some(ArrayLength::Fixed(length.magnitude.try_into().unwrap_or(u64::MAX)))
    }

    fn derive_function(&mut self, mut result: Type, parameters: &Parameters) -> Type {
        if self.types().is_array(result) || self.types().is_function(result) {
            self.typer.error(
                parameters.span,
                format!("a function cannot return an array or a function, such as {}", self.quote(result)),
            );
            result = Type::ERROR;
        }
        if result.is_const() || result.is_volatile() {
            self.typer.warn(
                Warning::IgnoredQualifiers,
                parameters.span,
                "qualifiers on a function's result type are ignored",
            );
        }

        self.typer.unit.types.function(Signature {
            result: result.unqualified(),
            parameters: parameters.declared.iter().map(|parameter| parameter.ty.unqualified()).collect(),
            variadic: parameters.variadic,
            prototyped: parameters.prototyped,
            convention: Default::default(),
            tracking: Default::default(),
        })
    }

    /// Marks the start of a type name or a parameter list, for the action that ends it.
    pub(crate) fn lengths_mark(&self) -> usize {
        self.pending_lengths.len()
    }

    pub(crate) fn type_name(
        &mut self,
        specifiers: &Specifiers,
        declarator: &Declarator,
        mark: usize,
        span: Span,
    ) -> TypeName {
        self.refuse_identifier_lists(declarator, false);
        let ty = self.declared_type(specifiers, declarator, false);
        let ty = self.vary(ty, specifiers, declarator);
        let lengths = self.pending_lengths.split_off(mark);
        let setup = lengths.split_last().map(|(&last, others)| self.typer.after(others, last));
        TypeName { ty, span, setup }
    }

    /// Reports what only a declaration or a compound literal can have among its specifiers.
    pub(crate) fn check_type_name(&mut self, specifiers: &Specifiers) {
        self.refuse_specifiers(specifiers, "a type name", false, false);
    }

    /// Reports the function declarators that are no prototypes, except for a definition's own.
    pub(super) fn refuse_identifier_lists(&mut self, declarator: &Declarator, is_definition: bool) {
        for derivation in declarator.derivations.iter().skip(is_definition.into()) {
            if let Derivation::Function(parameters) = derivation
                && !parameters.prototyped
            {
                self.typer.warn(
                    Warning::StrictPrototypes,
                    parameters.span,
                    "this function declarator is not a prototype",
                );
            }
            if let Derivation::Function(parameters) = derivation
                && let Some(&(name, span)) = parameters.identifiers.first()
            {
                let hint = self.suggest_declared(name, true);
                let message = format!("only a definition can list parameter names without types{hint}");
                self.typer.warn(Warning::ImplicitInt, span, message);
            }
        }
    }

    pub(crate) fn open_parameters(&mut self) {
        self.scopes.open(ScopeKind::Prototype);
    }

    pub(crate) fn parameter(&mut self, specifiers: &Specifiers, declarator: &Declarator) -> Parameter {
        self.refuse_specifiers(specifiers, "a parameter", true, false);
        self.refuse_identifier_lists(declarator, false);
        let declared = self.declared_type(specifiers, declarator, true);
        let ty = match self.types().kind(declared) {
            TypeKind::Array { element, .. } => {
                let pointer = self.typer.unit.types.pointer_to(element);
                match declarator.derivations.first() {
                    Some(Derivation::Array(suffix)) => pointer.with(suffix.qualifiers),
                    _ => pointer,
                }
            }
            TypeKind::Function(_) => self.typer.unit.types.pointer_to(declared),
            _ => declared,
        };
        let span = if declarator.name.is_some() { declarator.span } else { specifiers.span };
        let symbol = declarator.name.map(|name| {
            if let Some(scope::Binding { entity: Entity::Symbol(id), span: declared, .. }) =
                self.scopes.find_here(Namespace::Ordinary, name)
                && self.has_flag(id, SymbolFlags::IMPLICIT)
            {
                if !self.types().compatible(self.unit.symbols[id].ty, ty) {
                    self.report_conflict(name, (ty, span), (self.unit.symbols[id].ty, declared));
                }
                self.typer.unit.symbols[id].flags -= SymbolFlags::IMPLICIT;
                return id;
            }
            let id = self.typer.add_symbol(Some(name), span, ty, Storage::Automatic);
            let mut flags = SymbolFlags::PARAMETER | attribute::flags_of(specifiers, declarator);
            flags.set(SymbolFlags::REGISTER, specifiers.storage == Some(StorageClass::Register));
            flags.set(SymbolFlags::ARRAY_PARAMETER, self.types().is_array(declared));
            self.typer.unit.symbols[id].flags = flags;
            self.bind_once(name, Entity::Symbol(id), span);
            id
        });
        let has_unspecified_length = declarator
            .derivations
            .iter()
            .any(|derivation| matches!(derivation, Derivation::Array(suffix) if suffix.is_unspecified));
        let has_static_bound =
            matches!(declarator.derivations.first(), Some(Derivation::Array(suffix)) if suffix.is_static);
        Parameter { written: declared, has_static_bound, ty, span, symbol, has_unspecified_length }
    }

    /// The parameters so far were only declared ahead, as in `void f(int n; char text[n], int n)`.
    pub(crate) fn forward_parameters(&mut self, parameters: &mut Parameters, span: Span) {
        self.typer.pedantic(span, "ISO C forbids forward declarations of parameters");
        for id in parameters.declared.drain(..).filter_map(|parameter| parameter.symbol) {
            self.typer.unit.symbols[id].flags |= SymbolFlags::IMPLICIT;
            parameters.forward.push(id);
        }
    }

    pub(crate) fn close_parameters(&mut self, parameters: &mut Parameters, mark: usize) {
        if let Some(&id) = parameters.forward.iter().find(|&&id| self.has_flag(id, SymbolFlags::IMPLICIT)) {
            let message = format!("parameter '{}' has only a forward declaration", self.symbol_name(id));
            self.typer.error(self.unit.symbols[id].span, message);
        }
        if let [only] = parameters.declared[..]
            && self.types().is_void(only.ty)
            && only.symbol.is_none()
            && only.ty.qualifiers().is_empty()
            && !parameters.variadic
        {
            parameters.declared.clear();
        }
        for parameter in &mut parameters.declared {
            if self.types().is_void(parameter.ty) {
                self.typer.error(
                    parameter.span,
                    "'void' must be the only parameter, with no name and no qualifiers",
                );
                parameter.ty = Type::ERROR;
                if let Some(symbol) = parameter.symbol {
                    self.typer.unit.symbols[symbol].ty = Type::ERROR;
                }
            }
        }
        parameters.lengths = self.pending_lengths.split_off(mark);
        let others =
            self.scopes.current().iter().filter(|binding| !matches!(binding.entity, Entity::Symbol(_)));
        parameters.other_bindings.extend(others);
        self.scopes.close();
    }
}
