//! Relations between types: compatibility and the composite type (C17 6.2.7), the integer promotions and
//! the usual arithmetic conversions (6.3.1).

use std::collections::BTreeSet;

use super::*;

/// One question of compatibility.
struct Comparison<'a> {
    types: &'a Types,
    /// The pairs of records met so far. Taking them to be compatible ends the recursion of linked ones.
    assumed: Vec<(RecordId, RecordId)>,
}

impl Comparison<'_> {
    fn qualified(&mut self, a: Type, b: Type) -> bool {
        a.qualifiers() == b.qualifiers() && self.unqualified(a, b)
    }

    fn unqualified(&mut self, a: Type, b: Type) -> bool {
        use TypeKind::*;
        let types = self.types;
        match (types.kind(a), types.kind(b)) {
            (a, b) if a == b => true,
            (Error, _) | (_, Error) => true,
            (Enum(id), other @ Int(_)) | (other @ Int(_), Enum(id)) => {
                types.enums[id].underlying.is_some_and(|underlying| types.kind(underlying) == other)
            }
            (Pointer(a), Pointer(b)) | (Complex(a), Complex(b)) => self.qualified(a, b),
            (Array { element: a, length: m }, Array { element: b, length: n }) => {
                !matches!((m, n), (ArrayLength::Fixed(m), ArrayLength::Fixed(n)) if m != n)
                    && self.unqualified(a, b)
            }
            (Vector { element: a, lanes: m }, Vector { element: b, lanes: n }) => {
                m == n && self.qualified(a, b)
            }
            (Function(a), Function(b)) => self.signatures(&types.signatures[a], &types.signatures[b]),
            (Record(a), Record(b)) => {
                types.tags_match_by_content && types.records[a].tag.is_some() && self.records(a, b)
            }
            (Enum(a), Enum(b)) => {
                types.tags_match_by_content && self.enumerations(&types.enums[a], &types.enums[b])
            }
            _ => false,
        }
    }

    fn signatures(&mut self, a: &Signature, b: &Signature) -> bool {
        let types = self.types;
        let callable_without_prototype = |signature: &Signature| {
            !signature.variadic
                && signature.parameters.iter().all(|&ty| types.compatible(ty, types.argument_promoted(ty)))
        };
        a.convention == b.convention
            && !(a.tracking ^ b.tracking).contains(psicc_middle::ir::CallFlags::UNTRACKED)
            && self.unqualified(a.result, b.result)
            && if a.prototyped && b.prototyped {
                a.variadic == b.variadic
                    && a.parameters.len() == b.parameters.len()
                    && a.parameters.iter().zip(&b.parameters).all(|(&a, &b)| self.parameters(a, b))
            } else {
                callable_without_prototype(a) && callable_without_prototype(b)
            }
    }

    fn parameters(&mut self, a: Type, b: Type) -> bool {
        let types = self.types;
        let is_member = |union: Type, ty: Type| {
            types
                .transparent_union(union)
                .is_some_and(|id| types.fields_of(id).any(|field| types.compatible_unqualified(field.ty, ty)))
        };
        self.qualified(a, b) || is_member(a, b) || is_member(b, a)
    }

    fn records(&mut self, a: RecordId, b: RecordId) -> bool {
        if self.assumed.contains(&(a, b)) {
            return true;
        }
        self.assumed.push((a, b));
        let types = self.types;
        let outline = |id: RecordId| {
            let Record { complete, tag, is_union, align, ref fields, .. } = types.records[id];
            complete.then_some((tag, is_union, align, fields.len()))
        };
        outline(a).is_some()
            && outline(a) == outline(b)
            && types.fields_of(a).zip(types.fields_of(b)).all(|(a, b)| self.members(a, b))
    }

    fn members(&mut self, a: &Field, b: &Field) -> bool {
        (a.name, a.offset, a.align, a.bit_field) == (b.name, b.offset, b.align, b.bit_field)
            && match (a.name, self.types.kind(a.ty), self.types.kind(b.ty)) {
                (None, TypeKind::Record(a), TypeKind::Record(b)) => self.records(a, b),
                _ => self.qualified(a.ty, b.ty),
            }
    }

    fn enumerations(&mut self, a: &Enum, b: &Enum) -> bool {
        let sorted = |enumeration: &Enum| enumeration.enumerators.iter().copied().collect::<BTreeSet<_>>();
        a.tag.is_some()
            && (a.tag, a.is_fixed) == (b.tag, b.is_fixed)
            && a.underlying.zip(b.underlying).is_some_and(|(a, b)| self.qualified(a, b))
            && sorted(a) == sorted(b)
    }
}

impl Types {
    pub(crate) fn compatible(&self, a: Type, b: Type) -> bool {
        a.qualifiers() == b.qualifiers() && self.compatible_unqualified(a, b)
    }

    /// Compatibility apart from the outermost qualifiers, which for arrays are those of the elements.
    #[inline]
    pub(crate) fn compatible_unqualified(&self, a: Type, b: Type) -> bool {
        a.index() == b.index() || Comparison { types: self, assumed: Vec::new() }.unqualified(a, b)
    }

    /// The union that this type is, if a parameter of this type takes an argument of any member's type.
    pub(crate) fn transparent_union(&self, ty: Type) -> Option<RecordId> {
        let TypeKind::Record(id) = self.kind(ty) else { return None };
        let record = &self.records[id];
        (record.is_union && (record.transparent || self.variation(ty).transparent_union)).then_some(id)
    }

    /// The type that knows all that two compatible types know. It is `a` unless `b` adds something.
    pub(crate) fn composite(&mut self, a: Type, b: Type) -> Type {
        if a == b {
            return a;
        }
        let a = if self.may_alias(b) && !self.may_alias(a) { self.aliasing(a) } else { a };
        match (self.kind(a), self.kind(b)) {
            (TypeKind::Pointer(x), TypeKind::Pointer(y)) => {
                let pointee = self.composite(x, y);
                if pointee == x { a } else { self.pointer_to(pointee).with(a.qualifiers()) }
            }
            (TypeKind::Array { element: x, length: m }, TypeKind::Array { element: y, length: n }) => {
                let element = self.composite(x, y);
                let length = match (m, n) {
                    (_, ArrayLength::Fixed(_)) | (ArrayLength::Unknown, _) => n,
                    _ => m,
                };
                if (element, length) == (x, m) { a } else { self.array_of(element, length) }
            }
            (TypeKind::Function(x), TypeKind::Function(y)) => {
                let (mut merged, other) = (self.signatures[x].clone(), self.signatures[y].clone());
                merged.result = self.composite(merged.result, other.result);
                merged.tracking |= other.tracking;
                if !merged.prototyped {
                    merged = Signature { result: merged.result, tracking: merged.tracking, ..other };
                } else {
                    for (parameter, &theirs) in merged.parameters.iter_mut().zip(&other.parameters) {
                        *parameter = self.composite(*parameter, theirs);
                    }
                }
                self.function(merged)
            }
            _ => a,
        }
    }

    /// The integer promotions. An enumeration becomes its integer type; a `_BitInt` stays as it is.
    pub(crate) fn promoted(&self, ty: Type) -> Type {
        match self.int_kind(ty) {
            Some(kind) if kind < IntKind::Int => Type::INT,
            Some(kind) if matches!(self.kind(ty), TypeKind::Enum(_)) => Type::integer(kind),
            _ => ty,
        }
    }

    /// The default argument promotions.
    pub(crate) fn argument_promoted(&self, ty: Type) -> Type {
        if self.kind(ty) == TypeKind::Float(FloatKind::Float) { Type::DOUBLE } else { self.promoted(ty) }
    }

    /// The type in which two promoted real operands meet.
    pub(crate) fn common_real(&mut self, a: Type, b: Type) -> Type {
        match (self.kind(a), self.kind(b)) {
            (x, y) if x == y => a,
            (TypeKind::Float(x), TypeKind::Float(y)) => {
                if (self.float_format(a), x) >= (self.float_format(b), y) { a } else { b }
            }
            (TypeKind::Float(_), _) => a,
            (_, TypeKind::Float(_)) => b,
            _ => self.common_integer(a, b),
        }
    }

    fn common_integer(&mut self, a: Type, b: Type) -> Type {
        let (Some(x), Some(y)) = (self.precision(a), self.precision(b)) else { return Type::ERROR };
        // A standard type outranks a `_BitInt` of its width, as `Some` does `None`.
        let rank =
            |ty: Type, (bits, signed): (u16, bool)| (bits, self.int_kind(ty).map(IntKind::unsigned), !signed);
        let ((higher, high), low) = if rank(a, x) >= rank(b, y) { ((a, x), y) } else { ((b, y), x) };
        if high.1 && low == (high.0, false) { self.unsigned_of(higher) } else { higher }
    }

    pub(crate) fn bit_int(&mut self, bits: u16, signed: bool) -> Type {
        self.add(match bits {
            ..=128 => TypeKind::BitInt(IntegerFormat { bits: bits as u8, signed }),
            _ => TypeKind::LongBitInt { bits, signed },
        })
    }

    /// The unsigned type that corresponds to an integer type.
    pub(crate) fn unsigned_of(&mut self, ty: Type) -> Type {
        match self.kind(ty) {
            TypeKind::BitInt(format) => self.add(TypeKind::BitInt(IntegerFormat { signed: false, ..format })),
            TypeKind::LongBitInt { bits, .. } => self.bit_int(bits, false),
            _ => self.int_kind(ty).map_or(ty, |kind| Type::integer(kind.unsigned())),
        }
    }
}
