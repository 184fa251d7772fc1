//! Relations between types: compatibility and the composite type (C17 6.2.7), the integer promotions and
//! the usual arithmetic conversions (6.3.1).

use super::*;

impl Types {
    pub(crate) fn compatible(&self, a: Type, b: Type) -> bool {
        a.qualifiers() == b.qualifiers() && self.compatible_unqualified(a, b)
    }

    /// Compatibility apart from the outermost qualifiers, which for arrays are those of the elements.
    pub(crate) fn compatible_unqualified(&self, a: Type, b: Type) -> bool {
        use TypeKind::*;
        if a.index() == b.index() {
            return true;
        }
        match (self.kind(a), self.kind(b)) {
            (Error, _) | (_, Error) => true,
            (Enum(id), other @ Int(_)) | (other @ Int(_), Enum(id)) => {
                self.enums[id].underlying.is_some_and(|underlying| self.kind(underlying) == other)
            }
            (Pointer(a), Pointer(b)) | (Complex(a), Complex(b)) => self.compatible(a, b),
            (Array { element: a, length: m }, Array { element: b, length: n }) => {
                !matches!((m, n), (ArrayLength::Fixed(m), ArrayLength::Fixed(n)) if m != n)
                    && self.compatible_unqualified(a, b)
            }
            (Vector { element: a, lanes: m }, Vector { element: b, lanes: n }) => {
                m == n && self.compatible(a, b)
            }
            (Function(a), Function(b)) => {
                self.compatible_signatures(&self.signatures[a], &self.signatures[b])
            }
            (a, b) => a == b,
        }
    }

    fn compatible_signatures(&self, a: &Signature, b: &Signature) -> bool {
        let callable_without_prototype = |signature: &Signature| {
            !signature.variadic
                && signature.parameters.iter().all(|&ty| self.compatible(ty, self.argument_promoted(ty)))
        };
        self.compatible_unqualified(a.result, b.result)
            && if a.prototyped && b.prototyped {
                a.variadic == b.variadic
                    && a.parameters.len() == b.parameters.len()
                    && a.parameters.iter().zip(&b.parameters).all(|(&a, &b)| self.compatible_parameters(a, b))
            } else {
                callable_without_prototype(a) && callable_without_prototype(b)
            }
    }

    fn compatible_parameters(&self, a: Type, b: Type) -> bool {
        let is_member = |union: Type, ty: Type| {
            self.transparent_union(union)
                .is_some_and(|id| self.fields_of(id).any(|field| self.compatible_unqualified(field.ty, ty)))
        };
        self.compatible(a, b) || is_member(a, b) || is_member(b, a)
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
                if !merged.prototyped {
                    merged = Signature { result: merged.result, ..other };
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
        let (Some(x), Some(y)) = (self.integer_format(a), self.integer_format(b)) else { return Type::ERROR };
        // A standard type outranks a `_BitInt` of its width, as `Some` does `None`.
        let rank = |ty: Type, format: IntegerFormat| {
            (format.bits, self.int_kind(ty).map(IntKind::unsigned), !format.signed)
        };
        let ((higher, high), low) = if rank(a, x) >= rank(b, y) { ((a, x), y) } else { ((b, y), x) };
        if high.signed && !low.signed && high.bits == low.bits { self.unsigned_of(higher) } else { higher }
    }

    /// The unsigned type that corresponds to an integer type.
    pub(crate) fn unsigned_of(&mut self, ty: Type) -> Type {
        match self.kind(ty) {
            TypeKind::BitInt(format) => self.add(TypeKind::BitInt(IntegerFormat { signed: false, ..format })),
            _ => self.int_kind(ty).map_or(ty, |kind| Type::integer(kind.unsigned())),
        }
    }
}
