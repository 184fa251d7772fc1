//! C's types, and what the target makes of them.
//!
//! A qualified type is one `u32`: an index into the [`Types`] table with the qualifiers in its low bits.
//! A typedef is an entry of its own that copies the [`TypeKind`] it stands for, so asking for a kind never
//! has to look through names, while messages and debug information can still say `size_t`. It follows
//! that two different `Type` values may be the same C type: look at kinds, or ask [`Types::compatible`].

mod compatible;
mod display;
mod kind;
mod layout;
mod members;
mod query;
mod record;

use bitflags::bitflags;
use cranelift_entity::PrimaryMap;
use psicc_middle::ir::AddressSpace;
use psicc_middle::machine::Layout;
use rustc_hash::FxHashMap;

pub(crate) use kind::*;
pub(crate) use layout::{LayoutRules, MemberRequest};
pub(crate) use members::{MemberIndex, MemberPath};
pub(crate) use record::*;

use crate::lex::Name;
use crate::options::{Options, Standard};
use crate::source::Span;

bitflags! {
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub(crate) struct Qualifiers: u8 {
        const CONST = 1;
        const VOLATILE = 2;
        const RESTRICT = 4;
        const ATOMIC = 8;
        /// `__seg_fs` and `__seg_gs`. Together these bits are the number of an address space.
        const SEG_FS = 16;
        const SEG_GS = 32;
        const SPACE = 48;
        /// A scalar member of a record with `scalar_storage_order("big-endian")`. No program can spell it.
        const BIG_ENDIAN = 64;
    }
}

const QUALIFIER_BITS: u32 = 7;

/// A qualified type. An array carries the qualifiers of its elements.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Type(u32);

impl Type {
    /// The type of whatever has already been reported. It never reaches lowering.
    pub(crate) const ERROR: Type = Type::at(0);
    pub(crate) const VOID: Type = Type::at(1);
    pub(crate) const NULLPTR: Type = Type::at(2);
    pub(crate) const BOOL: Type = Type::integer(IntKind::Bool);
    pub(crate) const CHAR: Type = Type::integer(IntKind::Char);
    pub(crate) const INT: Type = Type::integer(IntKind::Int);
    pub(crate) const UNSIGNED: Type = Type::integer(IntKind::UInt);
    pub(crate) const LONG: Type = Type::integer(IntKind::Long);
    pub(crate) const FLOAT: Type = Type::floating(FloatKind::Float);
    pub(crate) const DOUBLE: Type = Type::floating(FloatKind::Double);
    pub(crate) const LONG_DOUBLE: Type = Type::floating(FloatKind::LongDouble);

    const fn at(index: usize) -> Type {
        Type((index as u32) << QUALIFIER_BITS)
    }

    pub(crate) const fn integer(kind: IntKind) -> Type {
        Type::at(3 + kind as usize)
    }

    pub(crate) const fn floating(kind: FloatKind) -> Type {
        Type::at(3 + IntKind::ALL.len() + kind as usize)
    }

    fn index(self) -> usize {
        (self.0 >> QUALIFIER_BITS) as usize
    }

    pub(crate) fn qualifiers(self) -> Qualifiers {
        Qualifiers::from_bits_truncate(self.0 as u8)
    }

    pub(crate) fn unqualified(self) -> Type {
        Type::at(self.index())
    }

    /// Adds qualifiers to a type that is not an array; [`Types::qualified`] takes any type.
    pub(crate) fn with(self, qualifiers: Qualifiers) -> Type {
        Type(self.0 | u32::from(qualifiers.bits()))
    }

    pub(crate) fn is_const(self) -> bool {
        self.qualifiers().contains(Qualifiers::CONST)
    }

    pub(crate) fn is_volatile(self) -> bool {
        self.qualifiers().contains(Qualifiers::VOLATILE)
    }

    pub(crate) fn space(self) -> AddressSpace {
        AddressSpace((self.qualifiers() & Qualifiers::SPACE).bits() / Qualifiers::SEG_FS.bits())
    }

    pub(crate) fn is_big_endian(self) -> bool {
        self.qualifiers().contains(Qualifiers::BIG_ENDIAN)
    }

    pub(crate) fn is_restrict(self) -> bool {
        self.qualifiers().contains(Qualifiers::RESTRICT)
    }

    pub(crate) fn is_atomic(self) -> bool {
        self.qualifiers().contains(Qualifiers::ATOMIC)
    }
}

/// The name that a typedef gives to a type.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Typedef {
    pub(crate) name: Name,
    pub(crate) underlying: Type,
    pub(crate) span: Span,
}

/// What GNU attributes can change about a type without making it a different type.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Variation {
    pub(crate) align: Option<u32>,
    /// From `warn_if_not_aligned`: two to this power should divide the offset of a member of this type.
    pub(crate) expected_alignment_log2: u8,
    pub(crate) may_alias: bool,
    pub(crate) transparent_union: bool,
    /// Under `-funsigned-bitfields`, whether a typedef was written with `signed`.
    pub(crate) says_signed: bool,
    /// Of a function type that a pointer points to; only warnings rely on it.
    pub(crate) noreturn: bool,
}

#[derive(Clone, Copy, Debug)]
struct Entry {
    kind: TypeKind,
    typedef: Option<Typedef>,
    variation: Variation,
    /// How many types it is derived from, counting repeats. Typedefs can double that with each line.
    parts: u32,
}

/// Every type of a translation unit.
#[derive(Debug)]
pub(crate) struct Types {
    pub(crate) layout: &'static Layout,
    pub(crate) has_vector_registers: bool,
    /// Whether plain `char` is signed.
    pub(crate) signed_char: bool,
    pub(crate) wide_char: Type,
    /// C23: two definitions of a tag with the same contents are compatible.
    tags_match_by_content: bool,
    entries: Vec<Entry>,
    pointers: FxHashMap<Type, Type>,
    pub(crate) signatures: PrimaryMap<SignatureId, Signature>,
    pub(crate) records: PrimaryMap<RecordId, Record>,
    pub(crate) fields: PrimaryMap<FieldId, Field>,
    pub(crate) enums: PrimaryMap<EnumId, Enum>,
}

impl Types {
    pub(crate) fn new(options: &Options) -> Types {
        let mut types = Types {
            layout: &options.target.machine().layout,
            has_vector_registers: !options.target.machine().vectors.is_empty(),
            signed_char: options.char_is_signed,
            wide_char: if options.short_wchar { Type::integer(IntKind::UShort) } else { Type::INT },
            tags_match_by_content: options.standard >= Standard::C23,
            entries: Vec::new(),
            pointers: FxHashMap::default(),
            signatures: PrimaryMap::new(),
            records: PrimaryMap::new(),
            fields: PrimaryMap::new(),
            enums: PrimaryMap::new(),
        };
        // In the order that the constants of `Type` count on.
        let basic = [TypeKind::Error, TypeKind::Void, TypeKind::NullPtr]
            .into_iter()
            .chain(IntKind::ALL.map(TypeKind::Int))
            .chain(FloatKind::ALL.map(TypeKind::Float));
        for kind in basic {
            types.add(kind);
        }
        types
    }

    #[inline]
    pub(crate) fn kind(&self, ty: Type) -> TypeKind {
        self.entries[ty.index()].kind
    }

    /// The typedef name under which the type was written, if any.
    pub(crate) fn typedef(&self, ty: Type) -> Option<Typedef> {
        self.entries[ty.index()].typedef
    }

    /// Every type that a typedef has named.
    pub(crate) fn typedefs(&self) -> impl Iterator<Item = Type> {
        (0..self.entries.len()).map(Type::at).filter(|&ty| self.typedef(ty).is_some())
    }

    pub(crate) fn variation(&self, ty: Type) -> Variation {
        self.entries[ty.index()].variation
    }

    fn push(&mut self, entry: Entry) -> Type {
        self.entries.push(entry);
        Type::at(self.entries.len() - 1)
    }

    pub(crate) fn add(&mut self, kind: TypeKind) -> Type {
        let parts = match kind {
            TypeKind::Pointer(inner) | TypeKind::Array { element: inner, .. } => self.parts(inner),
            TypeKind::Function(id) => {
                let Signature { result, ref parameters, .. } = self.signatures[id];
                parameters.iter().fold(self.parts(result), |sum, &ty| sum.saturating_add(self.parts(ty)))
            }
            _ => 0,
        };
        self.push(Entry {
            kind,
            typedef: None,
            variation: Variation::default(),
            parts: parts.saturating_add(1),
        })
    }

    /// What it costs to walk the type, as comparing or printing it does.
    pub(crate) fn parts(&self, ty: Type) -> u32 {
        self.entries[ty.index()].parts
    }

    pub(crate) fn pointer_to(&mut self, pointee: Type) -> Type {
        if let Some(&pointer) = self.pointers.get(&pointee) {
            return pointer;
        }
        let pointer = self.add(TypeKind::Pointer(pointee));
        self.pointers.insert(pointee, pointer);
        pointer
    }

    /// The type that a target's table means. Such a table has `nullptr_t` for `void *`, which is no constant.
    pub(crate) fn described_by_target(&mut self, ty: Type) -> Type {
        if ty == Type::NULLPTR { self.pointer_to(Type::VOID) } else { ty }
    }

    pub(crate) fn array_of(&mut self, element: Type, length: ArrayLength) -> Type {
        self.add(TypeKind::Array { element, length }).with(element.qualifiers())
    }

    pub(crate) fn function(&mut self, signature: Signature) -> Type {
        let id = self.signatures.push(signature);
        self.add(TypeKind::Function(id))
    }

    /// The same type under a typedef name.
    pub(crate) fn named(&mut self, name: Name, underlying: Type, span: Span) -> Type {
        let entry =
            Entry { typedef: Some(Typedef { name, underlying, span }), ..self.entries[underlying.index()] };
        self.push(entry).with(underlying.qualifiers())
    }

    /// The same type with other attributes.
    pub(crate) fn varied(&mut self, ty: Type, variation: Variation) -> Type {
        if variation == self.variation(ty) {
            return ty;
        }
        self.push(Entry { variation, ..self.entries[ty.index()] }).with(ty.qualifiers())
    }

    /// The same type with the `may_alias` attribute, which an array passes on to its elements.
    pub(crate) fn aliasing(&mut self, ty: Type) -> Type {
        let mut entry = self.entries[ty.index()];
        entry.variation.may_alias = true;
        if let TypeKind::Array { element, .. } = &mut entry.kind {
            *element = self.aliasing(*element);
        }
        self.push(entry).with(ty.qualifiers())
    }

    /// Adds qualifiers; those of an array go to its elements too (C17 6.7.3p10).
    pub(crate) fn qualified(&mut self, ty: Type, qualifiers: Qualifiers) -> Type {
        match self.kind(ty) {
            TypeKind::Array { element, length } if !element.qualifiers().contains(qualifiers) => {
                let element = self.qualified(element, qualifiers);
                let array = self.array_of(element, length);
                self.varied(array, self.variation(ty))
            }
            _ => ty.with(qualifiers),
        }
    }

    /// Removes every qualifier, from the elements of an array too.
    pub(crate) fn stripped(&mut self, ty: Type) -> Type {
        match self.kind(ty) {
            TypeKind::Array { element, length } if !element.qualifiers().is_empty() => {
                let element = self.stripped(element);
                self.array_of(element, length)
            }
            _ => ty.unqualified(),
        }
    }
}
