//! Questions about a type: its category, its parts, and its size and format on the target.

use psicc_middle::ir;

use super::*;

impl Types {
    /// The size of a pointer, of `long` and of `size_t`, in bytes.
    pub(crate) fn pointer_size(&self) -> u64 {
        self.layout.pointer.bytes().into()
    }

    /// The alignment that suits any scalar, which a bare `aligned` attribute asks for.
    pub(crate) fn largest_alignment(&self) -> u32 {
        self.layout.largest_alignment
    }

    pub(crate) fn size_type(&self) -> Type {
        if self.layout.sizes_are_long { Type::integer(IntKind::ULong) } else { Type::UNSIGNED }
    }

    pub(crate) fn ptrdiff_type(&self) -> Type {
        if self.layout.sizes_are_long { Type::LONG } else { Type::INT }
    }

    /// The standard integer type of a size in bytes, preferring the lowest rank.
    pub(crate) fn integer_of_size(&self, size: u64, signed: bool) -> Option<Type> {
        use IntKind::*;
        let kind = [SChar, Short, Int, Long, LongLong, Int128]
            .into_iter()
            .find(|&kind| self.int_size(kind) == size)?;
        Some(Type::integer(if signed { kind } else { kind.unsigned() }))
    }

    fn int_size(&self, kind: IntKind) -> u64 {
        use IntKind::*;
        match kind {
            Bool | Char | SChar | UChar => 1,
            Short | UShort => 2,
            Int | UInt => 4,
            Long | ULong => self.pointer_size(),
            LongLong | ULongLong => 8,
            Int128 | UInt128 => 16,
        }
    }

    /// The standard integer type that this is, or that this enumeration is compatible with.
    pub(crate) fn int_kind(&self, ty: Type) -> Option<IntKind> {
        match self.kind(ty) {
            TypeKind::Int(kind) => Some(kind),
            TypeKind::Enum(id) => self.int_kind(self.enums[id].underlying.unwrap_or(Type::UNSIGNED)),
            _ => None,
        }
    }

    /// Width and sign of an integer type (enumerations too), or of a pointer taken as an unsigned integer.
    pub(crate) fn integer_format(&self, ty: Type) -> Option<IntegerFormat> {
        match self.kind(ty) {
            TypeKind::BitInt(format) => Some(format),
            TypeKind::Pointer(_) | TypeKind::NullPtr => {
                Some(IntegerFormat { bits: self.pointer_size() as u8 * 8, signed: false })
            }
            _ => self.int_kind(ty).map(|kind| match kind {
                IntKind::Bool => IntegerFormat { bits: 1, signed: false },
                IntKind::Char => IntegerFormat { bits: 8, signed: self.signed_char },
                _ => IntegerFormat { bits: self.int_size(kind) as u8 * 8, signed: kind != kind.unsigned() },
            }),
        }
    }

    pub(crate) fn float_format(&self, ty: Type) -> Option<FloatFormat> {
        let TypeKind::Float(kind) = self.kind(ty) else { return None };
        Some(match kind {
            FloatKind::Float | FloatKind::Float32 => FloatFormat::Single,
            FloatKind::Double | FloatKind::Float64 | FloatKind::Float32x => FloatFormat::Double,
            FloatKind::LongDouble | FloatKind::Float64x => match self.layout.long_double {
                ir::Type::F80 => FloatFormat::X87,
                _ => FloatFormat::Double,
            },
            FloatKind::Float128 => FloatFormat::Quad,
            FloatKind::Float16 => FloatFormat::Half,
        })
    }

    /// The size in bytes, if the type is complete and its size is a constant.
    pub(crate) fn constant_size(&self, ty: Type) -> Option<u64> {
        Some(match self.kind(ty) {
            TypeKind::Error => 1,
            TypeKind::Void | TypeKind::Function(_) => return None,
            TypeKind::NullPtr | TypeKind::Pointer(_) => self.pointer_size(),
            TypeKind::Int(kind) => self.int_size(kind),
            TypeKind::BitInt(format) => u64::from(format.bits).div_ceil(8).next_power_of_two(),
            TypeKind::LongBitInt { bits, .. } => u64::from(bits).div_ceil(64) * 8,
            TypeKind::Enum(id) => self.constant_size(self.enums[id].underlying?)?,
            TypeKind::Float(_) => match self.float_format(ty)? {
                FloatFormat::Half => 2,
                FloatFormat::Single => 4,
                FloatFormat::Double => 8,
                FloatFormat::X87 | FloatFormat::Quad => 16,
            },
            TypeKind::Complex(part) => 2 * self.constant_size(part)?,
            TypeKind::Array { element, length: ArrayLength::Fixed(length) } => {
                self.constant_size(element)?.saturating_mul(length)
            }
            TypeKind::Array { .. } => return None,
            TypeKind::Vector { element, lanes } => self.constant_size(element)? * u64::from(lanes),
            TypeKind::Record(id) => {
                Some(&self.records[id])
                    .filter(|record| record.complete && record.variable_size.is_none())?
                    .size
            }
        })
    }

    /// The size in bytes; zero for a type with no constant size, such as a flexible array member's.
    pub(crate) fn size_of(&self, ty: Type) -> u64 {
        self.constant_size(ty).unwrap_or(0)
    }

    pub(crate) fn align_of(&self, ty: Type) -> u32 {
        let plain = self.variation(ty).align.unwrap_or_else(|| match self.kind(ty) {
            TypeKind::Complex(element) | TypeKind::Array { element, .. } => self.align_of(element),
            TypeKind::Record(id) => self.records[id].align,
            TypeKind::BitInt(_) | TypeKind::LongBitInt { .. } => self.size_of(ty).min(8) as u32,
            TypeKind::Vector { .. } => (self.size_of(ty) as u32).min(self.layout.largest_vector_alignment),
            _ => self.size_of(ty).clamp(1, self.largest_alignment().into()) as u32,
        });
        if !ty.is_atomic() || self.is_array(ty) {
            return plain;
        }
        // The hardware's atomic accesses need natural alignment.
        let size = self.size_of(ty);
        if size.is_power_of_two() && size <= self.largest_alignment().into() {
            plain.max(size as u32)
        } else {
            plain
        }
    }

    /// Whether accesses through this type may touch an object of any type, by the `may_alias` attribute.
    pub(crate) fn may_alias(&self, ty: Type) -> bool {
        self.variation(ty).may_alias
            || match self.kind(ty) {
                TypeKind::Record(id) => self.records[id].may_alias,
                TypeKind::Enum(id) => self.enums[id].may_alias,
                _ => false,
            }
    }

    pub(crate) fn pointee(&self, ty: Type) -> Option<Type> {
        match self.kind(ty) {
            TypeKind::Pointer(pointee) => Some(pointee),
            _ => None,
        }
    }

    /// The element of an array or a vector, or the part of a complex type.
    pub(crate) fn element(&self, ty: Type) -> Option<Type> {
        match self.kind(ty) {
            TypeKind::Array { element, .. }
            | TypeKind::Vector { element, .. }
            | TypeKind::Complex(element) => Some(element),
            _ => None,
        }
    }

    /// The element of an array of arrays, or the type itself if it is no array.
    pub(crate) fn innermost_element(&self, mut ty: Type) -> Type {
        while let TypeKind::Array { element, .. } = self.kind(ty) {
            ty = element;
        }
        ty
    }

    pub(crate) fn signature(&self, ty: Type) -> Option<&Signature> {
        match self.kind(ty) {
            TypeKind::Function(id) => Some(&self.signatures[id]),
            _ => None,
        }
    }

    pub(crate) fn record(&self, ty: Type) -> Option<&Record> {
        match self.kind(ty) {
            TypeKind::Record(id) => Some(&self.records[id]),
            _ => None,
        }
    }

    pub(crate) fn is_error(&self, ty: Type) -> bool {
        matches!(self.kind(ty), TypeKind::Error)
    }

    pub(crate) fn is_void(&self, ty: Type) -> bool {
        matches!(self.kind(ty), TypeKind::Void)
    }

    pub(crate) fn is_bool(&self, ty: Type) -> bool {
        self.int_kind(ty) == Some(IntKind::Bool)
    }

    pub(crate) fn is_integer(&self, ty: Type) -> bool {
        matches!(
            self.kind(ty),
            TypeKind::Int(_) | TypeKind::BitInt(_) | TypeKind::LongBitInt { .. } | TypeKind::Enum(_)
        )
    }

    pub(crate) fn is_long_bit_int(&self, ty: Type) -> bool {
        matches!(self.kind(ty), TypeKind::LongBitInt { .. })
    }

    /// The width and the sign of any integer type.
    pub(crate) fn precision(&self, ty: Type) -> Option<(u16, bool)> {
        match self.kind(ty) {
            TypeKind::LongBitInt { bits, signed } => Some((bits, signed)),
            _ => self.integer_format(ty).map(|format| (format.bits.into(), format.signed)),
        }
    }

    /// Whether this is a signed integer type.
    pub(crate) fn is_signed(&self, ty: Type) -> bool {
        self.precision(ty).is_some_and(|(_, signed)| signed)
    }

    /// Whether this is a real floating type.
    pub(crate) fn is_float(&self, ty: Type) -> bool {
        matches!(self.kind(ty), TypeKind::Float(_))
    }

    pub(crate) fn is_complex(&self, ty: Type) -> bool {
        matches!(self.kind(ty), TypeKind::Complex(_))
    }

    pub(crate) fn is_real(&self, ty: Type) -> bool {
        self.is_integer(ty) || self.is_float(ty)
    }

    pub(crate) fn is_arithmetic(&self, ty: Type) -> bool {
        self.is_real(ty) || self.is_complex(ty)
    }

    pub(crate) fn is_pointer(&self, ty: Type) -> bool {
        matches!(self.kind(ty), TypeKind::Pointer(_))
    }

    pub(crate) fn is_scalar(&self, ty: Type) -> bool {
        self.is_arithmetic(ty) || matches!(self.kind(ty), TypeKind::Pointer(_) | TypeKind::NullPtr)
    }

    pub(crate) fn is_array(&self, ty: Type) -> bool {
        matches!(self.kind(ty), TypeKind::Array { .. })
    }

    pub(crate) fn is_vector(&self, ty: Type) -> bool {
        matches!(self.kind(ty), TypeKind::Vector { .. })
    }

    pub(crate) fn is_function(&self, ty: Type) -> bool {
        matches!(self.kind(ty), TypeKind::Function(_))
    }

    pub(crate) fn is_record(&self, ty: Type) -> bool {
        matches!(self.kind(ty), TypeKind::Record(_))
    }

    /// Whether this is an object type whose size is known, if only at run time.
    pub(crate) fn is_complete(&self, ty: Type) -> bool {
        match self.kind(ty) {
            TypeKind::Void | TypeKind::Function(_) => false,
            TypeKind::Array { length, .. } => length != ArrayLength::Unknown,
            TypeKind::Enum(id) => self.enums[id].underlying.is_some(),
            TypeKind::Record(id) => self.records[id].complete,
            _ => true,
        }
    }

    /// Whether this is an array or a record whose size is known only at run time.
    pub(crate) fn is_variable_length(&self, ty: Type) -> bool {
        match self.kind(ty) {
            TypeKind::Array { length: ArrayLength::Variable(_) | ArrayLength::Unspecified, .. } => true,
            TypeKind::Array { element, .. } => self.is_variable_length(element),
            TypeKind::Record(id) => self.records[id].variable_size.is_some(),
            _ => false,
        }
    }

    /// Whether a variable-length array is anywhere in the type's derivation (C17 6.7.6p3).
    pub(crate) fn is_variably_modified(&self, ty: Type) -> bool {
        match self.kind(ty) {
            TypeKind::Array { length: ArrayLength::Variable(_) | ArrayLength::Unspecified, .. } => true,
            TypeKind::Array { element: inner, .. } | TypeKind::Pointer(inner) => {
                self.is_variably_modified(inner)
            }
            TypeKind::Record(id) => self.records[id].variable_size.is_some(),
            TypeKind::Function(id) => self.is_variably_modified(self.signatures[id].result),
            _ => false,
        }
    }
}
