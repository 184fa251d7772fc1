//! C's types, as a debugger is told of them. As a rule only those that something refers to are described.

use psicc_middle::debug::{self, Alignment, Encoding, Length, Member, Qualifier, Scope, TypeId};

use super::Describer;
use crate::types::{ArrayLength, EnumId, IntKind, Qualifiers, RecordId, Signature, Type, TypeKind};

/// What is described once. Many [`Type`]s can stand for one tagged type.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Key {
    Type(Type),
    Record(RecordId),
    Enumeration(EnumId),
    Qualified(Qualifier, Option<TypeId>),
    Array(Option<TypeId>, u64),
}

const QUALIFIERS: [(Qualifiers, Qualifier); 4] = [
    (Qualifiers::ATOMIC, Qualifier::Atomic),
    (Qualifiers::RESTRICT, Qualifier::Restrict),
    (Qualifiers::VOLATILE, Qualifier::Volatile),
    (Qualifiers::CONST, Qualifier::Const),
];

impl Describer<'_> {
    pub(super) fn is_described(&self, ty: Type) -> bool {
        self.types.contains_key(&Key::Type(ty.unqualified()))
    }

    /// Every type that has a name or a definition. The lengths of variable arrays mean nothing outside their functions.
    pub(super) fn describe_all_types(&mut self) {
        let types = &self.unit.types;
        let mut declared = rustc_hash::FxHashSet::default();
        for ty in types.typedefs().filter(|&ty| !types.is_variably_modified(ty)) {
            if types.typedef(ty).is_some_and(|typedef| declared.insert((typedef.name, typedef.span.first))) {
                self.ty(ty);
            }
        }
        for (id, _) in types.records.iter().filter(|(_, record)| record.complete) {
            self.record(id);
        }
        types.enums.keys().for_each(|id| _ = self.enumeration(id));
    }

    /// `None` for `void`, and for everything if only lines are wanted.
    pub(super) fn ty(&mut self, ty: Type) -> Option<TypeId> {
        if !self.has_variables() {
            return None;
        }
        let types = &self.unit.types;
        let added = match types.typedef(ty) {
            Some(typedef) => ty.qualifiers() - typedef.underlying.qualifiers(),
            None if types.is_array(ty) => Qualifiers::empty(),
            None => ty.qualifiers(),
        };
        let qualifiers = QUALIFIERS.into_iter().filter(|row| added.contains(row.0));
        qualifiers.fold(self.unqualified(ty.unqualified()), |inner, (_, qualifier)| {
            Some(self.once(Key::Qualified(qualifier, inner), |_| debug::Type::Qualified(qualifier, inner)))
        })
    }

    /// The type has its number before `describe` runs, which may come back to it.
    fn once(&mut self, key: Key, describe: impl FnOnce(&mut Self) -> debug::Type) -> TypeId {
        if let Some(&known) = self.types.get(&key) {
            return known;
        }
        let id = self.described.types.push(debug::Type::Pointer(None));
        self.types.insert(key, id);
        self.described.types[id] = describe(self);
        id
    }

    fn unqualified(&mut self, ty: Type) -> Option<TypeId> {
        let (types, key) = (&self.unit.types, Key::Type(ty));
        if let Some(typedef) = types.typedef(ty) {
            return Some(self.once(key, |this| debug::Type::Typedef {
                name: this.names.text(typedef.name).to_owned(),
                position: this.position(typedef.span.first),
                ty: this.ty(typedef.underlying),
                alignment: Alignment(types.variation(ty).align),
            }));
        }
        Some(match types.kind(ty) {
            TypeKind::Error | TypeKind::Void => return None,
            TypeKind::Record(id) => self.record(id),
            TypeKind::Enum(id) => self.enumeration(id),
            TypeKind::NullPtr => self.once(key, |_| debug::Type::Pointer(None)),
            TypeKind::Pointer(pointee) => self.once(key, |this| debug::Type::Pointer(this.ty(pointee))),
            TypeKind::Function(id) => {
                self.once(key, |this| debug::Type::Function(this.signature(&types.signatures[id])))
            }
            TypeKind::Array { element, length } => self.array(key, element, length),
            TypeKind::Vector { element, lanes } => self.once(key, |this| debug::Type::Array {
                element: this.ty(element),
                length: Length::Fixed(lanes.into()),
                is_vector: true,
            }),
            TypeKind::Int(_)
            | TypeKind::BitInt(_)
            | TypeKind::LongBitInt { .. }
            | TypeKind::Float(_)
            | TypeKind::Complex(_) => self.once(key, |this| this.arithmetic(ty)),
        })
    }

    fn arithmetic(&self, ty: Type) -> debug::Type {
        let types = &self.unit.types;
        let encoding = match (types.kind(ty), types.is_signed(ty)) {
            (TypeKind::Int(IntKind::Bool), _) => Encoding::Boolean,
            (TypeKind::Int(kind), true) if kind < IntKind::Short => Encoding::SignedCharacter,
            (TypeKind::Int(kind), false) if kind < IntKind::Short => Encoding::UnsignedCharacter,
            (TypeKind::Float(_), _) => Encoding::Float,
            (TypeKind::Complex(part), _) if types.is_float(part) => Encoding::ComplexFloat,
            (TypeKind::Complex(_), _) => Encoding::ComplexInteger,
            (_, true) => Encoding::Signed,
            (_, false) => Encoding::Unsigned,
        };
        // gdb tells the formats of complex numbers apart by gcc's names for them.
        let name = types.spell(ty, self.names).replace("_Complex", "complex");
        debug::Type::Base { name, size: types.size_of(ty), encoding }
    }

    fn array(&mut self, key: Key, element: Type, length: ArrayLength) -> TypeId {
        let element = self.ty(element);
        let key = if let ArrayLength::Fixed(length) = length { Key::Array(element, length) } else { key };
        self.once(key, |this| {
            let length = match length {
                ArrayLength::Fixed(length) => Length::Fixed(length),
                ArrayLength::Variable(id) if this.scope.is_some() => {
                    Length::Variable(this.declare(id, Scope::ROOT))
                }
                _ => Length::Unknown,
            };
            debug::Type::Array { element, length, is_vector: false }
        })
    }

    pub(super) fn signature(&mut self, signature: &Signature) -> debug::Signature {
        debug::Signature {
            result: self.ty(signature.result),
            parameters: signature.parameters.iter().map(|&parameter| self.ty(parameter)).collect(),
            is_variadic: signature.variadic,
            is_prototyped: signature.prototyped,
        }
    }

    fn record(&mut self, id: RecordId) -> TypeId {
        let types = &self.unit.types;
        let record = &types.records[id];
        let is_fixed = record.complete && record.variable_size.is_none();
        let is_aligned = || {
            record.request.align.is_some() || types.fields_of(id).any(|field| field.request.align.is_some())
        };
        self.once(Key::Record(id), |this| {
            let fields =
                types.fields_of(id).filter(|field| field.name.is_some() || field.bit_field.is_none());
            let members = fields.filter(|_| is_fixed).map(|field| Member {
                name: this.name(field.name),
                ty: this.ty(field.ty),
                offset: field.offset,
                bits: field.bit_field.map(|bits| (bits.shift, bits.width)),
                alignment: Alignment(field.request.align.and(Some(field.align))),
            });
            debug::Type::Record {
                members: members.collect(),
                name: this.name(record.tag),
                position: this.position(record.span.first),
                is_union: record.is_union,
                size: is_fixed.then_some(record.size),
                alignment: Alignment((is_fixed && is_aligned()).then_some(record.align)),
            }
        })
    }

    pub(super) fn enumeration(&mut self, id: EnumId) -> TypeId {
        let types = &self.unit.types;
        let enumeration = &types.enums[id];
        self.once(Key::Enumeration(id), |this| debug::Type::Enumeration {
            name: this.name(enumeration.tag),
            position: this.position(enumeration.span.first),
            size: enumeration.underlying.map(|ty| types.size_of(ty)),
            underlying: enumeration.underlying.and_then(|ty| this.ty(ty)),
            enumerators: (enumeration.enumerators.iter())
                .map(|&(name, value)| (this.names.text(name).to_owned(), value))
                .collect(),
        })
    }
}
