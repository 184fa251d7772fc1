//! What attributes do to the types, objects and functions that they are attached to.

use super::{alignment_in, attributes_of, expected_alignment_in, plain_name};
use crate::sema::*;

impl Sema<'_> {
    /// Reports the attributes that mean nothing on `subject`: an error for C23's own, and a warning for gcc's.
    pub(crate) fn check_placement<'b>(
        &mut self,
        attributes: impl IntoIterator<Item = &'b Attribute>,
        subject: Subject,
    ) {
        for &Attribute { ref kind, span, is_standard } in attributes {
            let suits = match kind {
                AttributeKind::Fallthrough | AttributeKind::MustTail => false,
                AttributeKind::Diagnostic(_) => subject == Subject::Function,
                AttributeKind::Flag(SymbolFlags::NORETURN | SymbolFlags::NODISCARD) if is_standard => {
                    subject == Subject::Function
                }
                AttributeKind::Packed => subject != Subject::Function,
                AttributeKind::Constructor(_)
                | AttributeKind::Destructor(_)
                | AttributeKind::Flag(SymbolFlags::NOINLINE | SymbolFlags::ALWAYS_INLINE) => {
                    subject == Subject::Function
                }
                _ => true,
            };
            match (suits, is_standard) {
                (true, _) => {}
                (false, true) => _ = self.typer.error(span, "this attribute cannot stand here"),
                (false, false) => {
                    _ = self.typer.warn(
                        Warning::Attributes,
                        span,
                        "this attribute means nothing here, and is ignored",
                    )
                }
            }
        }
    }

    /// Applies `mode` and `vector_size` to the type that the specifiers name.
    pub(in crate::sema::decl) fn reshape(&mut self, mut ty: Type, attributes: &[Attribute]) -> Type {
        for attribute in attributes.iter().filter(|attribute| attribute.kind.reshapes()) {
            let reshaped = match attribute.kind {
                _ if self.types().is_error(ty) => break,
                AttributeKind::Mode(mode) => self.in_mode(ty, mode).ok_or("this machine mode"),
                AttributeKind::VectorSize(size) => self.vector_of(ty, size).ok_or("a vector of this size"),
                _ => continue,
            };
            ty = match reshaped {
                Ok(reshaped) if self.types().may_alias(ty) => {
                    self.typer.unit.types.aliasing(reshaped).with(ty.qualifiers())
                }
                Ok(reshaped) => reshaped.with(ty.qualifiers()),
                Err(what) => {
                    self.typer
                        .error(attribute.span, format!("cannot make {what} from type {}", self.quote(ty)));
                    Type::ERROR
                }
            };
        }
        ty
    }

    fn vector_of(&mut self, element: Type, size: u64) -> Option<Type> {
        const MOST_LANES: u64 = 1 << 16;
        let types = &mut self.typer.unit.types;
        let is_lane =
            types.is_float(element) || types.int_kind(element).is_some_and(|kind| kind != IntKind::Bool);
        let each = types.constant_size(element).filter(|&each| is_lane && size.is_multiple_of(each))?;
        let lanes = Some(size / each).filter(|&lanes| lanes.is_power_of_two() && lanes <= MOST_LANES)?;
        Some(types.add(TypeKind::Vector { element: element.unqualified(), lanes: lanes as u32 }))
    }

    fn in_mode(&mut self, ty: Type, mode: Name) -> Option<Type> {
        let types = &mut self.typer.unit.types;
        let mode = plain_name(self.typer.names.text(mode));
        let (lanes, mode) = match mode.strip_prefix('V') {
            Some(rest) => {
                let (lanes, scalar) = rest.split_at_checked(rest.len().checked_sub(2)?)?;
                (Some(lanes.parse::<u16>().ok()?), scalar)
            }
            None => (None, mode),
        };
        let is_wide_target = types.layout.has_wide_scalars;
        let integer =
            |size| types.integer_of_size(size, types.is_signed(ty)).filter(|_| types.is_integer(ty));
        let scalar = match mode {
            "QI" | "byte" => integer(1)?,
            "HI" => integer(2)?,
            "SI" => integer(4)?,
            "DI" => integer(8)?,
            "TI" if is_wide_target => integer(16)?,
            "word" | "pointer" | "unwind_word" | "libgcc_cmp_return" | "libgcc_shift_count" => {
                integer(types.pointer_size())?
            }
            "SF" | "SC" => Type::FLOAT,
            "DF" | "DC" => Type::DOUBLE,
            "XF" | "XC" if is_wide_target => Type::LONG_DOUBLE,
            "TF" | "TC" if is_wide_target => Type::floating(FloatKind::Float128),
            _ => return None,
        };
        if mode.ends_with('C') {
            return types.is_complex(ty).then(|| types.add(TypeKind::Complex(scalar)));
        }
        if types.is_float(scalar) != types.is_float(ty) {
            return None;
        }
        let size = types.size_of(scalar);
        lanes.map_or(Some(scalar), |lanes| self.vector_of(scalar, u64::from(lanes) * size))
    }

    /// Applies the attributes of a typedef or a type name to the whole of its type.
    pub(in crate::sema::decl) fn vary(
        &mut self,
        ty: Type,
        specifiers: &Specifiers,
        declarator: &Declarator,
    ) -> Type {
        let mut variation = self.types().variation(ty);
        variation.align = alignment_in(attributes_of(specifiers, declarator)).or(variation.align);
        variation.says_signed = specifiers.says_signed && !self.options.signed_bitfields;
        variation.expected_alignment_log2 = expected_alignment_in(attributes_of(specifiers, declarator))
            .max(variation.expected_alignment_log2);
        for attribute in attributes_of(specifiers, declarator) {
            match attribute.kind {
                AttributeKind::BigEndian(_) => {
                    self.typer.error(
                        attribute.span,
                        "'scalar_storage_order' must stand in the definition of its record",
                    );
                }
                AttributeKind::TransparentUnion => variation.transparent_union = true,
                AttributeKind::Packed => {
                    let message = "'packed' is ignored here; put it after the 'struct' or after its '}'";
                    self.typer.warn(Warning::Attributes, attribute.span, message);
                }
                _ => {}
            }
        }
        self.typer.unit.types.varied(ty, variation)
    }

    /// The alignment that a declaration of an object or a member asks for.
    pub(in crate::sema::decl) fn declared_alignment(
        &mut self,
        ty: Type,
        specifiers: &Specifiers,
        declarator: &Declarator,
    ) -> Option<u32> {
        self.checked_alignas(ty, specifiers).max(alignment_in(attributes_of(specifiers, declarator)))
    }

    pub(in crate::sema::decl) fn checked_alignas(
        &mut self,
        ty: Type,
        specifiers: &Specifiers,
    ) -> Option<u32> {
        let (align, natural) = (specifiers.alignas.filter(|&align| align != 0)?, self.types().align_of(ty));
        if align < natural {
            self.typer.error(
                specifiers.span,
                format!("'_Alignas' cannot ask for less than the {natural} of type {}", self.quote(ty)),
            );
        }
        Some(align)
    }

    /// The `copy` attribute.
    fn copy_attributes(&mut self, model: SymbolId, id: SymbolId) {
        use SymbolFlags as F;
        let copied = F::NORETURN
            | F::RETURNS_TWICE
            | F::PURE
            | F::CONST
            | F::MALLOC
            | F::COLD
            | F::HOT
            | F::NOTHROW
            | F::USED
            | F::RETAIN
            | F::NODISCARD
            | F::NO_STACK_PROTECTOR
            | F::PRESERVES_REGISTERS;
        let (flags, theirs) = (self.unit.symbols[model].flags, self.unit.symbols[model].attributes.clone());
        let Symbol { flags: own_flags, attributes: own, .. } = &mut self.typer.unit.symbols[id];
        *own_flags |= flags & copied;
        (own.align, own.allocation) = (own.align.max(theirs.align), own.allocation.or(theirs.allocation));
        own.section = own.section.take().or(theirs.section);
        own.diagnostic = own.diagnostic.take().or(theirs.diagnostic);
        if let Some(checks) = self.unit.call_checks.get(&model).cloned() {
            self.typer.unit.call_checks.entry(id).or_default().extend(checks);
        }
        if let Some(adjustments) = self.facts.get(&model).map(|facts| facts.adjustments.clone()) {
            self.facts.entry(id).or_default().adjustments.extend(adjustments);
        }
    }

    /// Applies the attributes of a declaration to its function or object.
    pub(in crate::sema::decl) fn apply_attributes(
        &mut self,
        id: SymbolId,
        specifiers: &Specifiers,
        declarator: &Declarator,
    ) {
        let align = self.declared_alignment(self.unit.symbols[id].ty, specifiers, declarator);
        self.typer.note_deprecation(declarator.span, attributes_of(specifiers, declarator));
        self.check_fit(id, attributes_of(specifiers, declarator));
        for attribute in attributes_of(specifiers, declarator) {
            if let AttributeKind::Copy(model) = attribute.kind {
                self.copy_attributes(model, id);
            }
        }
        let symbol = &mut self.typer.unit.symbols[id];
        symbol.attributes.align = symbol.attributes.align.max(align);
        if let Some(label) = &declarator.asm_label {
            symbol.attributes.asm_label = Some(label.as_str().into());
        }
        for attribute @ Attribute { kind, span, .. } in attributes_of(specifiers, declarator) {
            let is_automatic = symbol.storage == Storage::Automatic;
            match kind {
                AttributeKind::Section(_) | AttributeKind::Alias(_) | AttributeKind::WeakRef(_)
                    if is_automatic =>
                {
                    self.typer.diagnostics.error(*span, "an automatic variable cannot have this attribute");
                }
                AttributeKind::Cleanup(_) if !is_automatic => {
                    self.typer.diagnostics.warn(
                        Warning::Attributes,
                        *span,
                        "'cleanup' is ignored except on automatic variables",
                    );
                }
                AttributeKind::Flag(SymbolFlags::WEAK) if symbol.linkage != Linkage::External => {
                    self.typer.diagnostics.error(*span, "only a name with external linkage can be 'weak'");
                }
                &AttributeKind::Flag(flags) => symbol.flags |= flags,
                AttributeKind::Deprecated(_) => {
                    symbol.flags |= SymbolFlags::DEPRECATED;
                    self.typer.deprecated_symbols.insert(id, declarator.span);
                }
                &AttributeKind::Check(check) => {
                    self.typer.unit.call_checks.entry(id).or_default().push(check)
                }
                &AttributeKind::Deallocator(function, index) => {
                    self.typer.unit.call_checks.entry(id).or_default().push(CallCheck::ReleasedBy(function));
                    let checks = self.typer.unit.call_checks.entry(function).or_default();
                    if !checks.iter().any(|it| matches!(it, CallCheck::Releases(_))) {
                        checks.push(CallCheck::Releases(index));
                    }
                }
                AttributeKind::Nonstring => {
                    self.typer.unit.nonstrings.extend([symbol.span.first, declarator.span.first])
                }
                &AttributeKind::Allocation(size) => symbol.attributes.allocation = Some(size),
                AttributeKind::Diagnostic(diagnostic) => {
                    symbol.attributes.diagnostic = Some(Box::new(diagnostic.clone()))
                }
                AttributeKind::Settings(adjustments) => {
                    self.facts.entry(id).or_default().adjustments.extend_from_slice(adjustments)
                }
                AttributeKind::Resolver(_) | AttributeKind::Version(_) => {
                    self.late_attributes.push((id, attribute.clone()));
                }
                AttributeKind::Section(section) => {
                    let first = symbol.attributes.section.get_or_insert_with(|| section.clone());
                    if first != section {
                        let message =
                            format!("this section is ignored, since an earlier attribute names '{first}'");
                        self.typer.diagnostics.warn(Warning::Attributes, *span, message);
                    }
                }
                &AttributeKind::Visibility(visibility) => symbol.attributes.visibility = Some(visibility),
                &AttributeKind::TlsModel(model) => symbol.attributes.tls_model = Some(model),
                &AttributeKind::Constructor(priority) => symbol.attributes.constructor = Some(priority),
                &AttributeKind::Destructor(priority) => symbol.attributes.destructor = Some(priority),
                AttributeKind::Alias(target) => {
                    self.facts.entry(id).or_default().alias = Some((target.clone(), *span))
                }
                AttributeKind::WeakRef(target) => {
                    symbol.flags |= SymbolFlags::WEAK | SymbolFlags::WEAK_REFERENCE;
                    if let Some(target) = target {
                        self.facts.entry(id).or_default().alias = Some((target.clone(), *span));
                    }
                }
                _ => {}
            }
        }
    }
}
