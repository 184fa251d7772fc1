//! What a declarator in a declaration declares: a typedef name, a function or an object (C17 6.7, 6.9.2).

use super::attribute::{attributes_of, flags_of};
use super::stores::Stores;
use crate::sema::stmt::BarrierKind;
use crate::sema::*;

/// A name that has come into scope, and awaits its initialiser.
#[derive(Clone, Copy)]
pub(crate) struct Declared {
    /// `None` unless it is an object that this declaration defines.
    object: Option<SymbolId>,
    span: Span,
    cleanup: Option<SymbolId>,
}

impl Sema<'_> {
    pub(crate) fn declare(
        &mut self,
        specifiers: &Specifiers,
        declarator: &Declarator,
        has_initializer: bool,
    ) -> Declared {
        self.refuse_identifier_lists(declarator, false);
        let ty = self.declared_type(specifiers, declarator, false);
        self.declare_with_type(specifiers, declarator, ty, has_initializer)
    }

    /// Called before the initialiser of a name with a deduced type. Only C23's `auto` is in scope there.
    pub(crate) fn begin_deduction(&mut self, specifiers: &Specifiers, declarator: &Declarator) {
        let name = declarator.name.filter(|_| specifiers.storage == Some(StorageClass::Auto));
        self.being_deduced.push(name.unwrap_or(Name::EMPTY));
    }

    /// `auto name = value`
    pub(crate) fn declare_deduced(
        &mut self,
        specifiers: &Specifiers,
        declarator: &Declarator,
        value: Option<ExprId>,
    ) {
        self.being_deduced.pop();
        let value = value.map(|value| self.typer.value(value));
        let ty = match value {
            Some(value) if declarator.derivations.is_empty() && !specifiers.has_type => {
                self.ty(value).with(specifiers.ty.qualifiers())
            }
            _ => {
                self.typer.error(
                    declarator.span,
                    "a deduced type needs a plain name, no type specifier, and an initializer",
                );
                Type::ERROR
            }
        };
        let declared = self.declare_with_type(specifiers, declarator, ty, value.is_some());
        if let Some(value) = value {
            let mut open = self.begin_initializer(declared);
            self.flattener(&mut open).initializer_value(value);
            self.initialize(declared, open);
        }
    }

    fn declare_with_type(
        &mut self,
        specifiers: &Specifiers,
        declarator: &Declarator,
        mut ty: Type,
        has_initializer: bool,
    ) -> Declared {
        let span = declarator.span;
        let nothing = Declared { object: None, span, cleanup: None };
        let Some(name) = declarator.name else { return nothing };
        if self.names.bytes(name) == b"__func__" {
            self.typer.error(span, "'__func__' is predefined, and cannot be declared");
        }
        self.emit_pending_lengths();
        let is_typedef = specifiers.storage == Some(StorageClass::Typedef);
        let is_function = self.types().is_function(ty) && !is_typedef;
        if self.types().is_variably_modified(ty) {
            if self.is_file_scope() || is_function || specifiers.storage == Some(StorageClass::Extern) {
                self.typer.error(
                    span,
                    format!(
                        "'{}' has linkage or file scope, so its type cannot be variably modified",
                        self.text(name)
                    ),
                );
                ty = Type::ERROR;
            } else {
                self.body().raise_barrier(BarrierKind::VariablyModified, span);
            }
        }
        if (specifiers.is_inline || specifiers.is_noreturn) && !is_function && !self.types().is_error(ty) {
            self.typer.error(span, "only a function can be 'inline' or '_Noreturn'");
        }
        if has_initializer && (is_typedef || is_function) {
            self.typer
                .error(span, format!("'{}' is not a variable, and cannot be initialized", self.text(name)));
        }
        let subject = match (is_typedef, is_function) {
            (true, _) => Subject::Typedef,
            (_, true) => Subject::Function,
            _ => Subject::Object,
        };
        self.check_placement(attributes_of(specifiers, declarator), subject);
        if is_typedef {
            self.declare_typedef(name, ty, specifiers, declarator);
            return nothing;
        }
        if is_function {
            self.check_redundancy(name, declarator.span);
            self.declare_function(name, ty, specifiers, declarator, false);
            return nothing;
        }
        let cleanup = attributes_of(specifiers, declarator).find_map(|attribute| match attribute.kind {
            AttributeKind::Cleanup(function) => Some(function),
            _ => None,
        });
        Declared {
            object: self.declare_object(name, ty, specifiers, declarator, has_initializer),
            span,
            cleanup,
        }
    }

    fn declare_typedef(&mut self, name: Name, ty: Type, specifiers: &Specifiers, declarator: &Declarator) {
        let span = declarator.span;
        if specifiers.alignas.is_some() || specifiers.is_constexpr {
            self.typer.error(span, "a typedef cannot have '_Alignas' or 'constexpr'");
        }
        self.typer.note_deprecation(span, attributes_of(specifiers, declarator));
        let varied = self.vary(ty, specifiers, declarator);
        let entity = Entity::Type(self.typer.unit.types.named(name, varied, span));
        let binding = match self.scopes.find_here(Namespace::Ordinary, name) {
            Some(scope::Binding { entity: Entity::Type(earlier), span: declared, .. })
                if !self.types().is_variably_modified(ty) =>
            {
                let types = self.types();
                let is_prototyped = |ty| types.signature(ty).map(|signature| signature.prototyped);
                let is_same = types.compatible(earlier, ty)
                    && types.is_complete(earlier) == types.is_complete(ty)
                    && is_prototyped(earlier) == is_prototyped(ty);
                if is_same || types.is_error(ty) || types.is_error(earlier) {
                    if !self.sources.is_in_system_header(declared.first) {
                        self.typer.since(Standard::C11, span, "repeating a typedef");
                    }
                } else {
                    let earlier = types.typedef(earlier).map_or(earlier, |typedef| typedef.underlying);
                    self.report_conflict(name, (ty, span), (earlier, declared));
                }
                self.scopes.bind(Namespace::Ordinary, name, entity, span)
            }
            _ => self.bind_once(name, entity, span),
        };
        binding.flags = flags_of(specifiers, declarator);
    }

    /// Gives the symbol if the declaration is a definition, though perhaps a tentative one.
    fn declare_object(
        &mut self,
        name: Name,
        mut ty: Type,
        specifiers: &Specifiers,
        declarator: &Declarator,
        has_initializer: bool,
    ) -> Option<SymbolId> {
        let span = declarator.span;
        self.check_storage_class(ty, specifiers, declarator, has_initializer);
        if specifiers.is_constexpr {
            ty = self.typer.unit.types.qualified(ty, Qualifiers::CONST);
        }
        let is_extern = specifiers.storage == Some(StorageClass::Extern);
        if is_extern {
            self.check_redundancy(name, span);
        }
        let is_static = specifiers.storage == Some(StorageClass::Static) || specifiers.is_constexpr;
        let lasting = if specifiers.is_thread_local { Storage::Thread } else { Storage::Static };
        let id = if is_extern || self.is_file_scope() {
            let linkage = if is_static { Linkage::Internal } else { Linkage::External };
            self.declare_linked(name, span, ty, lasting, (!is_extern).then_some(linkage))
        } else {
            let id = self.typer.add_symbol(
                Some(name),
                span,
                ty,
                if is_static { lasting } else { Storage::Automatic },
            );
            self.bind_once(name, Entity::Symbol(id), span);
            id
        };
        self.apply_attributes(id, specifiers, declarator);
        let flags = &mut self.typer.unit.symbols[id].flags;
        if specifiers.storage == Some(StorageClass::Register) {
            *flags |= SymbolFlags::REGISTER;
        }
        flags.set(SymbolFlags::CONSTEXPR, specifiers.is_constexpr);
        if self.is_global_register(id) || (is_extern && !(has_initializer && self.is_file_scope())) {
            return None;
        }
        if is_extern && !ty.is_const() {
            self.typer.warn(
                Warning::ExternInitializer,
                span,
                "this variable is both 'extern' and initialized",
            );
        }
        if has_initializer && matches!(self.unit.symbols[id].definition, Definition::Data(_)) {
            self.report_redefinition(id, span);
        }
        if is_static && !has_initializer && self.is_file_scope() && !self.types().is_complete(ty) {
            self.typer
                .pedantic(span, "ISO C forbids a tentative definition of a static object of incomplete type");
        }
        if has_initializer || !self.is_file_scope() {
            self.check_definable(id, span, has_initializer);
        }
        Some(id)
    }

    fn check_storage_class(
        &mut self,
        ty: Type,
        specifiers: &Specifiers,
        declarator: &Declarator,
        has_initializer: bool,
    ) {
        use StorageClass::*;
        let (storage, at_file_scope) = (specifiers.storage, self.is_file_scope());
        let problem = match storage {
            None | Some(Auto | Register)
                if !at_file_scope && ty.qualifiers().intersects(Qualifiers::SPACE) =>
            {
                "an automatic variable cannot be in an address space"
            }
            Some(Register) if at_file_scope && let Some(name) = &declarator.asm_label => {
                let is_word = self.types().integer_format(ty).is_some()
                    && self.types().size_of(ty) <= self.types().pointer_size();
                match self.platform.assembly.global_register(name.trim_start_matches('%')) {
                    None => "this register cannot hold a global variable",
                    _ if has_initializer => "a global register variable cannot have an initializer",
                    _ if !is_word => "a global register variable must be an integer or a pointer",
                    Some(register) => {
                        return self
                            .typer
                            .unit
                            .fixed_registers
                            .extend(register.is_allocatable.then(|| register.names[3].to_owned()));
                    }
                }
            }
            Some(Auto | Register) if at_file_scope && !(specifiers.is_deduced && storage == Some(Auto)) => {
                "a variable at file scope cannot be 'auto' or 'register'"
            }
            Some(Register) if specifiers.alignas.is_some() => "a 'register' variable cannot have '_Alignas'",
            Some(Extern) if has_initializer && !at_file_scope => {
                "an 'extern' variable in a block cannot be initialized"
            }
            Some(Static) if self.types().is_variable_length(ty) => {
                "a variable-length array cannot be 'static'"
            }
            None if specifiers.is_thread_local && !at_file_scope => {
                "a thread-local variable in a block must be 'static' or 'extern'"
            }
            _ if !specifiers.is_constexpr => {
                if storage == Some(Static)
                    && !ty.is_const()
                    && self
                        .enclosing
                        .as_ref()
                        .is_some_and(|function| self.is_inline_definition(function.symbol))
                {
                    self.typer.warn(
                        Warning::StaticInInline,
                        declarator.span,
                        "an inline function that is not static defines a static variable",
                    );
                }
                return;
            }
            _ if !has_initializer => "a 'constexpr' variable needs an initializer",
            _ if storage == Some(Extern) || specifiers.is_thread_local => {
                "a 'constexpr' variable cannot be 'extern' or thread-local"
            }
            _ if !(self.types().qualifiers_within(ty) - Qualifiers::CONST).is_empty()
                || self.types().is_variably_modified(ty) =>
            {
                "a 'constexpr' variable cannot be volatile, restrict, atomic or variably modified"
            }
            _ => return,
        };
        self.typer.error(declarator.span, problem);
    }

    /// Checks that an object's type is complete, or that its initialiser will complete it.
    pub(super) fn check_definable(&mut self, id: SymbolId, span: Span, has_initializer: bool) {
        let ty = self.unit.symbols[id].ty;
        if self.types().is_complete(ty) || (has_initializer && self.types().is_array(ty)) {
            return;
        }
        self.typer.error(
            span,
            format!("variable '{}' has incomplete type {}", self.symbol_name(id), self.quote(ty)),
        );
        self.typer.unit.symbols[id].ty = Type::ERROR;
    }

    pub(crate) fn begin_initializer(&mut self, declared: Declared) -> OpenInitializer {
        let Some(id) = declared.object else { return OpenInitializer::new(Type::ERROR, Stores::new(false)) };
        let Symbol { mut ty, storage, flags, .. } = self.unit.symbols[id];
        if self.types().is_variable_length(ty) {
            ty = Type::ERROR;
        }
        let mut open = OpenInitializer::new(ty, Stores::new(storage != Storage::Automatic));
        open.must_be_exact = flags.contains(SymbolFlags::CONSTEXPR);
        open
    }

    pub(crate) fn initialize(&mut self, declared: Declared, open: OpenInitializer) {
        let Some(id) = declared.object else { return };
        self.typer.unit.symbols[id].flags |= SymbolFlags::ASSIGNED | SymbolFlags::INITIALIZED;
        if self.types().is_variable_length(self.unit.symbols[id].ty) {
            if open.has_values {
                self.typer.error(declared.span, "a variable-length array can be initialized only with '{}'");
            }
            self.emit_definition(declared, id, None);
            return self.clear_variable_length_array(id, declared.span);
        }
        let (ty, stores) = open.finish(&mut self.typer, declared.span);
        (self.typer.unit.symbols[id].ty, self.typer.unit.symbols[id].span) = (ty, declared.span);
        if let Some(binding) =
            self.unit.symbols[id].name.and_then(|name| self.scopes.find_mut(Namespace::Ordinary, name))
        {
            binding.visible_type = None;
        }
        let initializer = match stores {
            Stores::Static(data) => {
                self.typer.define_data(id, data);
                None
            }
            Stores::Automatic(stores) => {
                let stores = stores.finish();
                if let [InitialStore { value, .. }] = stores[..]
                    && ty.is_const()
                    && self.types().is_real(ty)
                    && let Some(constant) = self.typer.folded(value)
                {
                    self.typer.unit.local_constants.insert(id, constant);
                }
                if let [InitialStore { value, .. }] = stores[..]
                    && ty.is_const()
                {
                    self.typer.note(Construct::Constant(id, value));
                }
                let initializer = self.typer.automatic_initializer(stores, ty, declared.span);
                Some(self.typer.unit.initializers.push(initializer))
            }
        };
        self.emit_definition(declared, id, initializer);
    }

    pub(crate) fn leave_uninitialized(&mut self, declared: Declared) {
        let Some(id) = declared.object else { return };
        if self.is_file_scope() {
            if !self.has_flag(id, SymbolFlags::TENTATIVE)
                && matches!(self.unit.symbols[id].definition, Definition::None)
            {
                self.typer.unit.definitions.push(id);
            }
            self.typer.unit.symbols[id].flags |= SymbolFlags::TENTATIVE;
        } else if self.unit.symbols[id].storage != Storage::Automatic {
            self.typer.define_data(id, StaticData::default());
        }
        self.emit_definition(declared, id, None);
    }

    /// Defines an automatic variable that the program did not declare itself.
    pub(in crate::sema) fn define_local(&mut self, symbol: SymbolId, span: Span) {
        self.emit_definition(Declared { object: Some(symbol), span, cleanup: None }, symbol, None);
    }

    /// Adds the statement that stands for a definition in a block.
    fn emit_definition(&mut self, declared: Declared, symbol: SymbolId, initializer: Option<InitializerId>) {
        let (Symbol { ty, storage, .. }, span) = (&self.unit.symbols[symbol], declared.span);
        let (ty, function) = (*ty, declared.cleanup.filter(|_| *storage == Storage::Automatic));
        if self.function.is_none() {
            return;
        }
        if self.types().is_variable_length(ty) {
            let size = self.typer.size_in_bytes(ty, span);
            let cleanup = self.body().add_cleanup(CleanupAction::FreeStack(symbol));
            self.body().emit(StmtKind::Allocate { symbol, size, cleanup }, span);
            if function.is_none() {
                return;
            }
        }
        let cleanup = function.map(|function| {
            let (callee, place) =
                (self.typer.symbol_place(function, span), self.typer.refer_to(symbol, span));
            let address = self.typer.address_of(place, span);
            let call = self.typer.call(callee, &mut [address], span);
            self.body().raise_barrier(BarrierKind::Cleanup, span);
            self.body().add_cleanup(CleanupAction::Call(call))
        });
        self.body().emit(StmtKind::Declare { symbol, initializer, cleanup }, span);
    }

    fn clear_variable_length_array(&mut self, id: SymbolId, span: Span) {
        let memset = self.typer.names.intern("__builtin_memset");
        let Some(memset) = self.typer.library_builtin(memset, span) else { return };
        let ty = self.unit.symbols[id].ty;
        let array = self.typer.symbol_place(id, span);
        let mut arguments = [
            self.typer.address_as(array, Type::VOID, span),
            self.typer.zero(Type::INT, span),
            self.typer.size_in_bytes(ty, span),
        ];
        let call = self.typer.call(memset, &mut arguments, span);
        self.body().emit(StmtKind::Expr(call), span);
    }
}
