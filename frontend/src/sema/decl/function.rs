//! Function declarations and definitions (C17 6.7.4, 6.9.1), in the new style and the old.

use crate::sema::scope::ScopeKind;
use crate::sema::*;

impl Sema<'_> {
    pub(super) fn declare_function(
        &mut self,
        name: Name,
        ty: Type,
        specifiers: &Specifiers,
        declarator: &Declarator,
        is_definition: bool,
    ) -> SymbolId {
        let span = declarator.span;
        let is_static = specifiers.storage == Some(StorageClass::Static);
        let is_nested =
            self.is_in_function() && (is_definition || specifiers.storage == Some(StorageClass::Auto));
        let suits = match specifiers.storage {
            None => true,
            Some(StorageClass::Auto) => is_nested,
            Some(StorageClass::Extern) => !is_nested,
            Some(StorageClass::Static) => self.is_file_scope(),
            Some(StorageClass::Register | StorageClass::Typedef) => false,
        };
        if !suits || specifiers.is_thread_local || specifiers.is_constexpr {
            self.typer.error(span, format!("invalid storage class for function '{}'", self.text(name)));
        }
        if specifiers.alignas.is_some() {
            self.typer.error(span, "a function cannot have '_Alignas'");
        }
        let earlier = self
            .linked_symbol(name)
            .filter(|_| !is_nested)
            .map(|id| &self.unit.symbols[id])
            .filter(|it| !it.flags.contains(SymbolFlags::IMPLICIT));
        let earlier = earlier.map(|symbol| (symbol.ty, symbol.span));
        let id = match is_nested {
            true => self.declare_nested(name, ty, span),
            false => {
                self.declare_linked(name, span, ty, Storage::Static, is_static.then_some(Linkage::Internal))
            }
        };
        self.check_function_declaration(id, ty, earlier, declarator);
        self.apply_attributes(id, specifiers, declarator);
        let mut flags = match (specifiers.is_inline, specifiers.storage) {
            _ if !self.is_file_scope() => SymbolFlags::empty(),
            (false, _) => SymbolFlags::DECLARED_WITHOUT_INLINE,
            (true, Some(StorageClass::Extern)) => SymbolFlags::DECLARED_EXTERN_INLINE,
            (true, _) => SymbolFlags::DECLARED_PLAIN_INLINE,
        };
        flags.set(SymbolFlags::INLINE, specifiers.is_inline);
        flags.set(SymbolFlags::GNU_INLINE, specifiers.is_inline && self.options.has_gnu89_inline());
        flags.set(SymbolFlags::NORETURN, specifiers.is_noreturn);
        self.typer.unit.symbols[id].flags |= flags;
        if (specifiers.is_inline || specifiers.is_noreturn) && self.is_main(id) {
            self.typer.warn(Warning::Main, span, "'main' cannot be 'inline' or '_Noreturn'");
            self.typer.unit.symbols[id].flags |= SymbolFlags::DECLARED_WITHOUT_INLINE;
        }
        id
    }

    pub(in crate::sema) fn is_main(&self, id: SymbolId) -> bool {
        self.options.hosted && self.symbol_name(id) == "main" && !self.has_flag(id, SymbolFlags::NESTED)
    }

    /// Starts a definition, up to the `{`. `old_style` holds the declarations between the declarator and the
    /// body.
    pub(crate) fn begin_function(
        &mut self,
        specifiers: &Specifiers,
        declarator: &Declarator,
        old_style: &Parameters,
        mark: Mark,
    ) {
        let no_parameters = Parameters::default();
        let (list, name) =
            (declarator.parameters().unwrap_or(&no_parameters), declarator.name.unwrap_or(Name::EMPTY));
        let span = declarator.span;
        self.refuse_identifier_lists(declarator, true);
        let mut ty = self.declared_type(specifiers, declarator, false);
        self.pending_lengths.clear();
        let result = self.checked_result_type(ty, span);
        let mut parameters = list.declared.clone();
        if self.wants(Warning::AggregateReturn) && self.types().is_record(result) {
            self.typer.warn(Warning::AggregateReturn, span, "this function returns a struct or union");
        }
        if list.prototyped {
            self.typer.traditional(span, "a definition with a prototype");
        } else {
            self.typer.warn(Warning::OldStyleDefinition, span, "old-style function definition");
            parameters = self.old_style_parameters(list, old_style);
            ty = self.adopt_prototype(name, ty, &parameters, span);
            if self.types().signature(ty).is_some_and(|signature| !signature.prototyped) {
                self.typer.warn(
                    Warning::StrictPrototypes,
                    list.span,
                    "this function declarator is not a prototype",
                );
            }
        }
        if specifiers.storage != Some(StorageClass::Static) && !self.is_in_function() {
            let earlier = self.linked_symbol(name).map(|id| self.unit.symbols[id].ty);
            self.typer.note(Construct::Definition {
                name,
                ty,
                earlier,
                is_inline: specifiers.is_inline,
                span,
            });
        }
        let id = self.declare_function(name, ty, specifiers, declarator, true);
        self.claim_definition(id, specifiers, span);

        self.enter_function(FunctionState::new(result, mark, self.unit.labels.len()), Enclosing::new(id));
        self.adopt_settings(id);
        self.scopes.open(ScopeKind::Block);
        for binding in list.other_bindings.iter().chain(&old_style.other_bindings) {
            self.scopes.bind(binding.namespace, binding.name, binding.entity, binding.span);
        }
        for (index, &parameter) in parameters.iter().enumerate() {
            let passed =
                match self.types().signature(ty).and_then(|signature| signature.parameters.get(index)) {
                    Some(&prototyped) => prototyped,
                    None => self.types().argument_promoted(parameter.ty.unqualified()),
                };
            self.receive(parameter, passed);
        }
        self.pending_lengths.extend(list.lengths.iter().chain(&old_style.lengths));
        self.emit_pending_lengths();
    }

    fn checked_result_type(&mut self, function: Type, span: Span) -> Type {
        let result = self.types().signature(function).map_or(Type::ERROR, |signature| signature.result);
        if self.types().is_void(result)
            || (self.types().is_complete(result)
                && (self.is_in_function() || !self.types().is_variably_modified(result)))
        {
            return result;
        }
        self.typer.error(
            span,
            format!(
                "a function definition cannot have incomplete or variably modified result type {}",
                self.quote(result)
            ),
        );
        Type::ERROR
    }

    fn claim_definition(&mut self, id: SymbolId, specifiers: &Specifiers, span: Span) {
        // GNU C's `extern inline` body only stands in for the real definition, which may still follow.
        let is_stand_in = specifiers.is_inline
            && specifiers.storage == Some(StorageClass::Extern)
            && self.has_flag(id, SymbolFlags::GNU_INLINE);
        let symbol = &self.unit.symbols[id];
        if matches!(symbol.definition, Definition::Function(_))
            && (is_stand_in || symbol.emission != Emission::InlineOnly)
        {
            self.report_redefinition(id, span);
        }
        let symbol = &mut self.typer.unit.symbols[id];
        symbol.span = span;
        symbol.emission = if is_stand_in { Emission::InlineOnly } else { Emission::Always };
    }

    /// Matches the names of an identifier list with their declarations.
    fn old_style_parameters(&mut self, list: &Parameters, declarations: &Parameters) -> Vec<Parameter> {
        let name_of =
            |sema: &Sema, parameter: &Parameter| parameter.symbol.and_then(|id| sema.unit.symbols[id].name);
        let mut unmatched: FxHashMap<Name, Parameter> = declarations
            .declared
            .iter()
            .filter_map(|parameter| Some((name_of(self, parameter)?, *parameter)))
            .collect();
        let mut parameters = Vec::new();
        for &(name, span) in &list.identifiers {
            parameters.push(unmatched.remove(&name).unwrap_or_else(|| {
                if self.options.standard < Standard::C99 {
                    self.typer.warn(
                        Warning::MissingParameterType,
                        span,
                        format!("parameter '{}' has no type", self.text(name)),
                    );
                }
                self.warn_implicit_int(span);
                let id = self.typer.add_symbol(Some(name), span, Type::INT, Storage::Automatic);
                self.typer.unit.symbols[id].flags = SymbolFlags::PARAMETER;
                Parameter {
                    written: Type::INT,
                    has_static_bound: false,
                    ty: Type::INT,
                    span,
                    symbol: Some(id),
                    has_unspecified_length: false,
                }
            }));
        }
        for parameter in &declarations.declared {
            if let Some(name) = name_of(self, parameter).filter(|name| unmatched.contains_key(name)) {
                self.typer.error(
                    parameter.span,
                    format!("'{}' is not in the function's list of parameters", self.text(name)),
                );
            }
        }
        parameters
    }

    /// An old-style definition after a prototype has the prototype's type, if their parameters agree.
    fn adopt_prototype(&mut self, name: Name, ty: Type, parameters: &[Parameter], span: Span) -> Type {
        let earlier = match self.scopes.find_here(Namespace::Ordinary, name).map(|binding| binding.entity) {
            _ if !self.is_in_function() => {
                self.linked_symbol(name).filter(|&id| !self.has_flag(id, SymbolFlags::IMPLICIT))
            }
            Some(Entity::Symbol(id)) => Some(id),
            _ => None,
        };
        let Some(Symbol { ty: earlier, span: declared, .. }) = earlier.map(|id| &self.unit.symbols[id])
        else {
            return ty;
        };
        let (types, declared) = (self.types(), *declared);
        let (Some(prototype), Some(own)) =
            (types.signature(*earlier).filter(|signature| signature.prototyped), types.signature(ty))
        else {
            return ty;
        };
        let agrees = |(&expected, parameter): (&Type, &Parameter)| {
            [parameter.ty, types.argument_promoted(parameter.ty)]
                .into_iter()
                .any(|ty| types.compatible_unqualified(expected, ty))
        };
        let adopted = Signature { result: own.result, ..prototype.clone() };
        if prototype.parameters.len() != parameters.len()
            || !prototype.parameters.iter().zip(parameters).all(agrees)
        {
            self.typer
                .error(span, format!("the parameters of '{}' do not match its prototype", self.text(name)))
                .note(declared, "the prototype is here");
        } else if prototype.parameters.iter().any(|&ty| !types.compatible(ty, types.argument_promoted(ty))) {
            self.typer.pedantic(
                span,
                "in ISO C an old-style definition takes promoted arguments, unlike its prototype",
            );
        }
        self.typer.unit.types.function(adopted)
    }

    /// Brings a parameter into the body's scope. It arrives with type `passed`.
    fn receive(&mut self, parameter: Parameter, passed: Type) {
        let Parameter { ty, span, .. } = parameter;
        let id =
            parameter.symbol.unwrap_or_else(|| self.typer.add_symbol(None, span, ty, Storage::Automatic));
        match self.unit.symbols[id].name {
            // A prototype has reported its own repeated names.
            Some(name)
                if self.scopes.find_here(Namespace::Ordinary, name).is_some()
                    && self.is_prototyped_definition() => {}
            Some(name) => _ = self.bind_once(name, Entity::Symbol(id), span),
            None => self.typer.since(Standard::C23, span, "a definition with an unnamed parameter"),
        }
        if parameter.has_unspecified_length {
            self.typer.error(span, "'[*]' is not allowed in a function definition");
        }
        self.check_definable(id, span, false);
        let mut incoming = id;
        if !self.types().compatible_unqualified(ty, passed)
            && self.types().is_real(ty)
            && self.types().is_real(passed)
        {
            incoming = self.typer.add_symbol(None, span, passed, Storage::Automatic);
            self.typer.unit.symbols[id].flags ^= SymbolFlags::PARAMETER | SymbolFlags::NARROWED_PARAMETER;
            let place = self.typer.symbol_place(incoming, span);
            let value = self.typer.value(place);
            let stores =
                vec![InitialStore { offset: 0, bit_field: None, value: self.typer.convert(value, ty) }];
            let initializer = Some(self.typer.unit.initializers.push(Initializer { clear: false, stores }));
            self.body().emit(StmtKind::Declare { symbol: id, initializer, cleanup: None }, span);
        }
        self.typer.unit.symbols[incoming].flags |= SymbolFlags::PARAMETER;
        if let Some(function) = &mut self.function {
            function.parameters.push(incoming);
        }
        self.typer.enclosing.iter_mut().for_each(|function| function.last_parameter = Some(incoming));
    }

    fn is_prototyped_definition(&self) -> bool {
        self.current_signature().is_some_and(|signature| signature.prototyped)
    }

    /// Ends a definition whose body spans `span`.
    pub(crate) fn finish_function(&mut self, span: Span) {
        let (Some(&Enclosing { symbol: id, .. }), Some(&FunctionState { result, .. })) =
            (self.enclosing.as_ref(), self.function.as_ref())
        else {
            return;
        };
        if self.is_main(id) && self.types().compatible(result, Type::INT) {
            let zero = self.typer.zero(result, span.last.into());
            self.body().emit(StmtKind::Return(Some(zero)), span.last.into());
        }
        self.define_body(id, span);
    }

    /// Makes the statements that have been read the definition of `id`.
    pub(in crate::sema) fn define_body(&mut self, id: SymbolId, span: Span) {
        let body = self.body().take_block(0, span);
        self.body().close_scope();
        self.body().drop_cleanups(None);
        self.body().check_jumps();
        self.typer.note(Construct::Body(id));
        self.typer.enclosing = None;
        let Some(state) = self.function.take() else { return };
        self.settle_nested(&state.nested, state.start);
        let is_local = |&id: &SymbolId| {
            self.unit.symbols[id].storage == Storage::Automatic && !self.has_flag(id, SymbolFlags::PARAMETER)
        };
        let locals = (state.start.symbols..self.unit.symbols.len())
            .map(|index| SymbolId::from_u32(index as u32))
            .filter(is_local)
            .collect();
        let function = Function {
            parameters: state.parameters,
            locals,
            body,
            address_taken_labels: state.labels.address_taken,
            fallthroughs: state.fallthroughs,
            nested: state.nested,
            landings: state.landings,
            settings: std::mem::replace(&mut self.typer.settings, Settings::new(self.typer.options)),
        };
        self.typer.unit.symbols[id].definition = Definition::Function(Box::new(function));
        self.typer.unit.definitions.push(id);
        if let Some(outer) = state.outer {
            self.resume(id, state.start, state.region.as_ref(), *outer);
        }
    }
}
