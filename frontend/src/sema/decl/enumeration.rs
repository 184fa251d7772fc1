//! Enumerations (C17 6.7.2.2), with C23's fixed underlying types and gcc's choice of type for the others.

use super::attribute::flags_in;
use crate::consteval::integer::Exact;
use crate::sema::*;

/// An enumeration whose list is being read.
pub(crate) struct OpenEnum {
    ty: Type,
    /// Whether it repeats an earlier definition, whose enumerators stay in force.
    is_repeated: bool,
    /// The name and the constant of each enumerator so far.
    constants: Vec<(Name, ExprId)>,
}

impl Sema<'_> {
    /// `enum e : T`
    pub(crate) fn fix_underlying_type(&mut self, ty: Type, underlying: Type, span: Span) {
        self.typer.since(Standard::C23, span, "an enumeration with a fixed underlying type");
        let TypeKind::Enum(id) = self.types().kind(ty) else { return };
        let underlying = underlying.unqualified();
        match (self.types().kind(underlying), self.types().enums[id].underlying) {
            (TypeKind::Error, _) => {}
            (TypeKind::Int(_), Some(_)) if !self.types().enums[id].is_fixed => {
                self.typer.error(span, format!("{} was defined without an underlying type", self.quote(ty)));
            }
            (TypeKind::Int(_), Some(earlier)) if !self.types().compatible(earlier, underlying) => {
                self.typer.error(
                    span,
                    format!("{} was declared with underlying type {}", self.quote(ty), self.quote(earlier)),
                );
            }
            (TypeKind::Int(_), _) => {
                let enumeration = &mut self.typer.unit.types.enums[id];
                (enumeration.underlying, enumeration.is_fixed) = (Some(underlying), true);
            }
            _ => {
                _ = self.typer.error(
                    span,
                    format!("{} cannot be the underlying type of an enumeration", self.quote(underlying)),
                )
            }
        }
    }

    /// Called for a mention of an enumeration without a list.
    pub(crate) fn check_enum_reference(&mut self, ty: Type, span: Span) {
        if !self.types().is_complete(ty) {
            self.typer.pedantic(span, "ISO C forbids forward references to enumerations");
        }
    }

    /// The `{` of an enumeration. `names_type` tells whether an underlying type was written before it.
    pub(crate) fn open_enum(&mut self, ty: Type, names_type: bool) -> OpenEnum {
        let mut is_repeated = false;
        if let TypeKind::Enum(id) = self.types().kind(ty) {
            let Enum { tag, span, is_fixed, .. } = self.types().enums[id];
            if is_fixed && !names_type {
                self.typer.error(span, format!("{} was declared with an underlying type", self.quote(ty)));
            }
            is_repeated = self.twin_of(ty, tag).is_some();
        }
        OpenEnum { ty, is_repeated, constants: Vec::new() }
    }

    fn holds(&self, ty: Type, value: Exact) -> bool {
        self.types().integer_format(ty).is_some_and(|format| value.fits(format))
    }

    pub(crate) fn enumerator(
        &mut self,
        open: &mut OpenEnum,
        name: Name,
        span: Span,
        value: Option<ExprId>,
        attributes: &[Attribute],
    ) {
        let given = value.and_then(|value| self.typer.integer_constant(value, "the value of an enumerator"));
        let mut constant = match (given, open.constants.last()) {
            (Some(given), _) => given,
            (None, Some(&(_, previous))) => self.successor(previous, span),
            (None, None) => self.typer.integer(0, Type::INT, span),
        };
        let Some(value) = self.exact_value(constant) else { return };
        if self.types().is_complete(open.ty) {
            if !self.holds(open.ty, value) {
                self.typer.error(
                    span,
                    format!("the value {value} does not fit the underlying type of {}", self.quote(open.ty)),
                );
            }
            constant = self.typer.convert(constant, open.ty);
        } else if self.holds(Type::INT, value) {
            constant = self.typer.convert(constant, Type::INT);
        } else {
            self.typer.since(Standard::C23, span, "enumerators outside the range of 'int'");
        }
        let constant = self.typer.leaf(self.kind(constant), self.ty(constant), span);
        open.constants.push((name, constant));
        self.typer.note_deprecation(span, attributes);
        if !open.is_repeated {
            self.bind_once(name, Entity::Enumerator(constant), span).flags = flags_in(attributes);
        }
    }

    /// One more than an enumerator: in its type if that holds the value, and otherwise in a wider one.
    fn successor(&mut self, previous: ExprId, span: Span) -> ExprId {
        let next = self.unit.integer_value(previous).unwrap_or(0).wrapping_add(1);
        let exact = Exact { negative: next < 0, magnitude: next.unsigned_abs() };
        let candidates =
            [self.ty(previous), Type::integer(IntKind::LongLong), Type::integer(IntKind::ULongLong)];
        let ty = candidates.into_iter().find(|&ty| self.holds(ty, exact));
        if ty != Some(candidates[0]) && !self.is_c23() {
            self.typer.warn(
                Warning::Overflow,
                span,
                "this enumerator overflows the type of the one before it",
            );
        }
        self.typer.integer(next, ty.unwrap_or(Type::integer(IntKind::Int128)), span)
    }

    pub(crate) fn complete_enum(&mut self, open: OpenEnum, attributes: &[Attribute]) {
        self.open_definitions.pop();
        let TypeKind::Enum(id) = self.types().kind(open.ty) else { return };
        let values: Vec<Exact> =
            open.constants.iter().filter_map(|&(_, constant)| self.exact_value(constant)).collect();
        if self.types().enums[id].underlying.is_none() {
            let packed = self.options.short_enums
                || attributes.iter().any(|attribute| matches!(attribute.kind, AttributeKind::Packed));
            let signed = values.iter().any(|value| value.negative);
            let sizes = if packed { &[1, 2, 4, 8][..] } else { &[4, 8] };
            let mut candidates = sizes.iter().filter_map(|&size| self.types().integer_of_size(size, signed));
            let chosen = candidates.find(|&ty| values.iter().all(|&value| self.holds(ty, value)));
            if chosen.is_none() {
                self.typer.error(
                    self.types().enums[id].span,
                    "no integer type holds all the values of this enumeration",
                );
            }
            let chosen = self.reshape(chosen.unwrap_or(Type::INT), attributes);
            self.typer.unit.types.enums[id].underlying =
                Some(if self.types().int_kind(chosen).is_some() { chosen } else { Type::INT });
            let all_take_its_type =
                self.is_c23() && values.iter().any(|&value| !self.holds(Type::INT, value));
            for &(_, constant) in &open.constants {
                if all_take_its_type || self.types().kind(self.ty(constant)) != TypeKind::Int(IntKind::Int) {
                    self.typer.unit.exprs[constant].ty = open.ty;
                }
            }
        }
        let enumerators = open
            .constants
            .iter()
            .filter_map(|&(name, constant)| Some((name, self.unit.integer_value(constant)?)));
        self.typer.unit.types.enums[id].enumerators = enumerators.collect();
        self.typer.unit.types.enums[id].may_alias =
            attributes.iter().any(|attribute| matches!(attribute.kind, AttributeKind::MayAlias));
        let Enum { tag, span, .. } = self.types().enums[id];
        self.merge_with_twin(open.ty, tag, span);
    }
}
