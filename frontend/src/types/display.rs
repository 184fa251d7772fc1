//! Types as C spells them, for messages.
//!
//! C wraps a declarator around the place of the name, so a type is printed from the outside in, each
//! derivation adding to the text that the base type is finally put in front of.

use super::*;
use crate::lex::Names;

impl Types {
    /// As it was written.
    pub(crate) fn spell(&self, ty: Type, names: &Names) -> String {
        Printer { types: self, names, keep_typedefs: true }.print(ty, String::new())
    }

    /// `'size_t' (aka 'unsigned long')`, or just `'int *'`.
    pub(crate) fn quote(&self, ty: Type, names: &Names) -> String {
        let written = self.spell(ty, names);
        let plain = Printer { types: self, names, keep_typedefs: false }.print(ty, String::new());
        if written == plain { format!("'{written}'") } else { format!("'{written}' (aka '{plain}')") }
    }
}

struct Printer<'a> {
    types: &'a Types,
    names: &'a Names,
    keep_typedefs: bool,
}

impl Printer<'_> {
    fn print(&self, ty: Type, declarator: String) -> String {
        let kind = self.types.kind(ty);
        if let Some(typedef) = self.types.typedef(ty)
            && (self.keep_typedefs || self.is_untagged(kind))
        {
            let added = ty.qualifiers() - typedef.underlying.qualifiers();
            return join([&qualifier_words(added), self.names.text(typedef.name), &declarator]);
        }
        let bound =
            || if declarator.starts_with('*') { format!("({declarator})") } else { declarator.clone() };
        let tagged = |keyword: &str, tag: Option<Name>| {
            format!("{keyword} {}", tag.map_or("(unnamed)", |tag| self.names.text(tag)))
        };
        let base = match kind {
            TypeKind::Pointer(pointee) => {
                return self
                    .print(pointee, format!("*{}", join([&qualifier_words(ty.qualifiers()), &declarator])));
            }
            TypeKind::Array { element, length } => {
                let length = match length {
                    ArrayLength::Fixed(length) => length.to_string(),
                    ArrayLength::Unknown => String::new(),
                    ArrayLength::Variable(_) | ArrayLength::Unspecified => "*".to_string(),
                };
                return self.print(element, format!("{}[{length}]", bound()));
            }
            TypeKind::Function(id) => {
                let signature = &self.types.signatures[id];
                return self.print(signature.result, format!("{}({})", bound(), self.parameters(signature)));
            }
            TypeKind::Error => "<invalid>".to_string(),
            TypeKind::Void => "void".to_string(),
            TypeKind::NullPtr => "nullptr_t".to_string(),
            TypeKind::Int(kind) => INTEGER_NAMES[kind as usize].to_string(),
            TypeKind::Float(kind) => FLOAT_NAMES[kind as usize].to_string(),
            TypeKind::LongBitInt { bits, signed } => {
                format!("{}_BitInt({bits})", if signed { "" } else { "unsigned " })
            }
            TypeKind::BitInt(IntegerFormat { bits, signed }) => {
                format!("{}_BitInt({bits})", if signed { "" } else { "unsigned " })
            }
            TypeKind::Complex(part) => format!("_Complex {}", self.print(part, String::new())),
            TypeKind::Vector { element, lanes } => {
                format!("__vector({lanes}) {}", self.print(element, String::new()))
            }
            TypeKind::Enum(id) => tagged("enum", self.types.enums[id].tag),
            TypeKind::Record(id) => {
                let record = &self.types.records[id];
                tagged(if record.is_union { "union" } else { "struct" }, record.tag)
            }
        };
        let text = join([&qualifier_words(ty.qualifiers()), &base]);
        if declarator.starts_with('[') { text + &declarator } else { join([&text, &declarator]) }
    }

    fn is_untagged(&self, kind: TypeKind) -> bool {
        match kind {
            TypeKind::Enum(id) => self.types.enums[id].tag.is_none(),
            TypeKind::Record(id) => self.types.records[id].tag.is_none(),
            _ => false,
        }
    }

    fn parameters(&self, signature: &Signature) -> String {
        let mut parts: Vec<_> =
            signature.parameters.iter().map(|&ty| self.print(ty, String::new())).collect();
        if signature.variadic {
            parts.push("...".to_string());
        } else if parts.is_empty() && signature.prototyped {
            parts.push("void".to_string());
        }
        parts.join(", ")
    }
}

/// In the order of [`IntKind`].
const INTEGER_NAMES: [&str; IntKind::ALL.len()] = [
    "_Bool",
    "char",
    "signed char",
    "unsigned char",
    "short",
    "unsigned short",
    "int",
    "unsigned int",
    "long",
    "unsigned long",
    "long long",
    "unsigned long long",
    "__int128",
    "unsigned __int128",
];

/// In the order of [`FloatKind`].
const FLOAT_NAMES: [&str; FloatKind::ALL.len()] = [
    "_Float32x",
    "_Float64x",
    "float",
    "double",
    "long double",
    "_Float32",
    "_Float64",
    "_Float128",
    "_Float16",
];

impl std::fmt::Display for Qualifiers {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str(&qualifier_words(*self))
    }
}

fn qualifier_words(qualifiers: Qualifiers) -> String {
    let word = |qualifier, word| if qualifiers.contains(qualifier) { word } else { "" };
    join([
        word(Qualifiers::CONST, "const"),
        word(Qualifiers::VOLATILE, "volatile"),
        word(Qualifiers::RESTRICT, "restrict"),
        word(Qualifiers::ATOMIC, "_Atomic"),
        word(Qualifiers::SEG_FS, "__seg_fs"),
        word(Qualifiers::SEG_GS, "__seg_gs"),
        word(Qualifiers::BIG_ENDIAN, "big-endian"),
    ])
}

fn join<const N: usize>(words: [&str; N]) -> String {
    words.into_iter().filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
}
