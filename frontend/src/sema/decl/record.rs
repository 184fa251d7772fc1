//! The members of structs and unions (C17 6.7.2.1).

use super::attribute::{alignment_in, attributes_of, expected_alignment_in, flags_in};
use crate::sema::*;

impl Sema<'_> {
    pub(crate) fn member_declaration(
        &mut self,
        specifiers: &Specifiers,
        declarator: &Declarator,
        width: Option<ExprId>,
    ) -> MemberRequest {
        self.refuse_specifiers(
            specifiers,
            if width.is_some() { "a bit-field" } else { "a member" },
            false,
            width.is_none(),
        );
        self.refuse_identifier_lists(declarator, false);
        let mut ty = self.declared_type(specifiers, declarator, false);
        let (types, span) = (self.types(), declarator.span);
        let problem = match types.kind(ty) {
            TypeKind::Function(_) => Some("function"),
            _ if types.is_variably_modified(ty)
                && (!self.is_in_function() || self.scopes.is_prototype_scope()) =>
            {
                Some("variably modified")
            }
            _ if ty.qualifiers().intersects(Qualifiers::SPACE) => Some("the address space of"),
            TypeKind::Array { .. } => None,
            _ => (!types.is_complete(ty)).then_some("incomplete"),
        };
        if let Some(problem) = problem {
            self.typer.error(span, format!("a member cannot have {problem} type {}", self.quote(ty)));
            ty = Type::ERROR;
        }
        if self.types().is_variably_modified(ty) {
            self.typer.pedantic(span, "ISO C forbids members of variably modified type");
        }
        self.typer.note_deprecation(span, attributes_of(specifiers, declarator));
        if attributes_of(specifiers, declarator).any(|it| matches!(it.kind, AttributeKind::Nonstring)) {
            self.typer.unit.nonstrings.push(span.first);
        }
        if let expected_alignment_log2 @ 1.. = expected_alignment_in(attributes_of(specifiers, declarator)) {
            ty = self
                .typer
                .unit
                .types
                .varied(ty, Variation { expected_alignment_log2, ..self.types().variation(ty) });
        }
        if width.is_some()
            && !self.options.signed_bitfields
            && !specifiers.says_signed
            && matches!(self.types().kind(ty), TypeKind::Int(_))
        {
            ty = self.typer.unit.types.unsigned_of(ty).with(ty.qualifiers());
        }
        MemberRequest {
            name: declarator.name,
            span,
            ty,
            width: width.and_then(|width| self.bit_field_width(ty, width, declarator)),
            packed: attributes_of(specifiers, declarator)
                .any(|attribute| matches!(attribute.kind, AttributeKind::Packed)),
            align: self.declared_alignment(ty, specifiers, declarator),
        }
    }

    fn bit_field_width(&mut self, ty: Type, width: ExprId, declarator: &Declarator) -> Option<u8> {
        let bits = self.typer.constant_value(width, "the width of a bit-field")?;
        let format =
            self.types().integer_format(ty).filter(|_| self.types().is_integer(ty) && !ty.is_atomic());
        let (span, message) = match format {
            _ if self.types().is_error(ty) => return None,
            _ if self.types().is_long_bit_int(ty) => {
                (declarator.span, "a bit-field's type can have at most 128 bits".to_string())
            }
            None => (
                declarator.span,
                format!("a bit-field needs a non-atomic integer type, not {}", self.quote(ty)),
            ),
            Some(_) if bits < 0 => {
                (self.span(width), "the width of a bit-field cannot be negative".to_string())
            }
            Some(_) if bits == 0 && declarator.name.is_some() => {
                (self.span(width), "a bit-field of width zero cannot have a name".to_string())
            }
            Some(format) if bits > format.bits.into() => {
                (self.span(width), format!("a width of {bits} bits exceeds that of type {}", self.quote(ty)))
            }
            Some(_) => {
                if !matches!(self.types().kind(ty), TypeKind::Int(IntKind::Int | IntKind::UInt)) {
                    self.typer.since(Standard::C99, declarator.span, "bit-fields of types other than 'int'");
                }
                return Some(bits as u8);
            }
        };
        self.typer.error(span, message);
        None
    }

    /// A member declaration without declarators, which may be an anonymous struct or union.
    pub(crate) fn anonymous_member(&mut self, specifiers: &Specifiers) -> Option<MemberRequest> {
        let is_anonymous = |record: &Record| {
            self.options.ms_extensions || (specifiers.has_tag_specifier && record.tag.is_none())
        };
        if self.types().record(specifiers.ty).is_some_and(is_anonymous) {
            self.typer.since(Standard::C11, specifiers.span, "anonymous structs and unions");
            return Some(self.member_declaration(
                specifiers,
                &Declarator { span: specifiers.span, ..Declarator::default() },
                None,
            ));
        }
        if !self.types().is_error(specifiers.ty) {
            self.typer.warn(
                Warning::EmptyDeclaration,
                specifiers.span,
                "this declaration declares no member",
            );
        }
        None
    }

    fn is_flexible_array(&self, ty: Type) -> bool {
        matches!(self.types().kind(ty), TypeKind::Array { length: ArrayLength::Unknown, .. })
    }

    pub(in crate::sema) fn has_flexible_member(&self, ty: Type) -> bool {
        self.types().record(ty).is_some_and(|record| record.is_flexible)
    }

    /// Ends the definition of a struct or union, and gives the type that the specifier means.
    pub(crate) fn complete_record(
        &mut self,
        ty: Type,
        members: &[MemberRequest],
        attributes: &[Attribute],
    ) -> Type {
        self.open_definitions.pop();
        let TypeKind::Record(id) = self.types().kind(ty) else { return Type::ERROR };
        let Record { tag, span, is_union, .. } = self.types().records[id];
        self.check_members(members, is_union, span);
        let has =
            |wanted: fn(&AttributeKind) -> bool| attributes.iter().any(|attribute| wanted(&attribute.kind));
        let rules = LayoutRules {
            packed: self.options.pack_struct || has(|kind| matches!(kind, AttributeKind::Packed)),
            align: alignment_in(attributes),
            member_align_limit: self.pragmas.pack.or(self.options.member_align_limit),
            is_microsoft: has(|kind| matches!(kind, AttributeKind::MicrosoftLayout(true)))
                || self.options.microsoft_layout
                    && !has(|kind| matches!(kind, AttributeKind::MicrosoftLayout(false))),
        };
        self.typer.unit.types.lay_out(id, members, rules);
        let order = attributes
            .iter()
            .rev()
            .find_map(|it| if let AttributeKind::BigEndian(order) = it.kind { Some(order) } else { None });
        if order.or(self.pragmas.big_endian).unwrap_or(self.options.big_endian_records) {
            self.make_big_endian(id);
        }
        if members.iter().any(|member| self.types().is_variable_length(member.ty)) {
            self.lay_out_at_run_time(id, span);
        }
        let is_flexible = |member: &MemberRequest| {
            self.is_flexible_array(member.ty) || (is_union && self.has_flexible_member(member.ty))
        };
        let is_flexible = members.iter().any(is_flexible);
        let record = &mut self.typer.unit.types.records[id];
        record.is_flexible = is_flexible;
        record.transparent = has(|kind| matches!(kind, AttributeKind::TransparentUnion));
        record.may_alias = has(|kind| matches!(kind, AttributeKind::MayAlias));
        record.nodiscard = flags_in(attributes).contains(SymbolFlags::NODISCARD);
        record.wants_designators = has(|kind| matches!(kind, AttributeKind::DesignatedInit));
        record.expected_alignment_log2 = expected_alignment_in(attributes);
        self.check_expected_alignments(id);
        self.typer.note(Construct::Record(id));
        self.typer.note_deprecation(span, attributes);
        self.check_member_names(ty);
        let ty = self.merge_with_twin(ty, tag, span);
        self.typer.within_size_limit(ty, span)
    }

    /// `scalar_storage_order`. As in gcc it leaves pointers, vectors and inner records as they are.
    fn make_big_endian(&mut self, id: RecordId) {
        for id in self.types().records[id].field_ids() {
            let (types, mut field) = (self.types(), self.types().fields[id]);
            let scalar = types.innermost_element(field.ty);
            let is_plain = (types.int_kind(scalar).is_some()
                || types.is_float(scalar) && types.size_of(scalar) <= 8)
                && !scalar.is_atomic();
            if let Some(bits) = &mut field.bit_field {
                (bits.shift, bits.is_big_endian) = (8 * bits.unit_size - bits.shift - bits.width, true);
            } else if types.is_arithmetic(scalar) && types.size_of(scalar) > 1 {
                if !is_plain {
                    self.typer
                        .error(field.span, format!("a big-endian {} is not supported", self.quote(scalar)));
                }
                field.ty = self.typer.unit.types.qualified(field.ty, Qualifiers::BIG_ENDIAN);
            }
            self.typer.unit.types.fields[id] = field;
        }
    }

    /// The `warn_if_not_aligned` attributes of a record's members and of their types.
    fn check_expected_alignments(&mut self, id: RecordId) {
        for field in self.types().records[id].field_ids() {
            let (types, Field { ty, offset, span, .. }) = (self.types(), self.types().fields[field]);
            let of_record = types.record(ty).map_or(0, |record| record.expected_alignment_log2);
            let expected = 1 << types.variation(ty).expected_alignment_log2.max(of_record);
            if !(offset | u64::from(types.records[id].align)).is_multiple_of(expected) {
                self.typer.warn(
                    Warning::IfNotAligned,
                    span,
                    format!("this member is not aligned to {expected} bytes"),
                );
            }
        }
    }

    fn check_members(&mut self, members: &[MemberRequest], is_union: bool, span: Span) {
        let is_named = |member: &&MemberRequest| member.name.is_some() || member.width.is_none();
        let named = members.iter().filter(is_named).count();
        if named == 0 {
            self.typer.pedantic(span, "ISO C forbids a struct or union without named members");
        }
        for (index, member) in members.iter().enumerate() {
            if !is_union && self.has_flexible_member(member.ty) {
                self.typer
                    .pedantic(member.span, "ISO C forbids nesting a struct that has a flexible array member");
            }
            if !self.is_flexible_array(member.ty) {
                continue;
            }
            self.typer.since(Standard::C99, member.span, "flexible array members");
            if is_union {
                self.typer.error(member.span, "a union cannot have a flexible array member");
            } else if index + 1 < members.len() {
                self.typer.error(member.span, "a flexible array member must be the last member");
            } else if named == 1 {
                self.typer.error(member.span, "a flexible array member cannot be the only named member");
            }
        }
    }

    fn check_member_names(&mut self, ty: Type) {
        let mut names = Vec::new();
        self.types().collect_member_names(ty, &mut names);
        names.sort_by_key(|&(name, _)| name);
        for pair in names.windows(2).filter(|pair| pair[0].0 == pair[1].0) {
            self.typer
                .error(pair[1].1, format!("duplicate member '{}'", self.text(pair[1].0)))
                .note(pair[0].1, "the earlier one is here");
        }
    }
}
