//! The keywords, their spellings, and the dialects that reserve each spelling.

use super::Name;
use crate::options::{Options, Standard};

/// The dialects in which a spelling is a keyword.
#[derive(Clone, Copy)]
pub(super) enum Reserved {
    Always,
    C99,
    C23,
    Gnu,
    GnuOrC99,
    GnuOrC23,
}

macro_rules! keywords {
    ($($keyword:ident: $($spelling:literal $reserved:ident),+;)*) => {
        /// A keyword, whichever of its spellings was used.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub(crate) enum Keyword {
            $($keyword,)*
        }

        pub(super) const KEYWORDS: &[(&str, Keyword, Reserved)] =
            &[$($(($spelling, Keyword::$keyword, Reserved::$reserved),)+)*];

        impl Keyword {
            /// The spelling to use in messages.
            pub(crate) fn spelling(self) -> &'static str {
                match self {
                    $(Keyword::$keyword => [$($spelling),+][0],)*
                }
            }
        }
    };
}

keywords! {
    Alignas: "_Alignas" Always, "alignas" C23;
    Alignof: "_Alignof" Always, "alignof" C23;
    Asm: "__asm__" Always, "__asm" Always, "asm" Gnu;
    Atomic: "_Atomic" Always;
    Attribute: "__attribute__" Always, "__attribute" Always;
    Auto: "auto" Always;
    AutoType: "__auto_type" Always;
    BitInt: "_BitInt" Always;
    Bool: "_Bool" Always, "bool" C23;
    Break: "break" Always;
    Case: "case" Always;
    Char: "char" Always;
    Complex: "_Complex" Always, "__complex__" Always, "__complex" Always;
    Const: "const" Always, "__const__" Always, "__const" Always;
    Constexpr: "constexpr" C23;
    Continue: "continue" Always;
    Default: "default" Always;
    Do: "do" Always;
    Double: "double" Always;
    Else: "else" Always;
    Enum: "enum" Always;
    Extension: "__extension__" Always;
    Extern: "extern" Always;
    False: "false" C23;
    Float: "float" Always;
    Float128: "_Float128" Always, "__float128" Always;
    Float16: "_Float16" Always;
    Float32: "_Float32" Always;
    Float32x: "_Float32x" Always;
    Float64: "_Float64" Always;
    Float64x: "_Float64x" Always;
    For: "for" Always;
    Generic: "_Generic" Always;
    GnuAlignof: "__alignof__" Always, "__alignof" Always;
    Goto: "goto" Always;
    If: "if" Always;
    Imag: "__imag__" Always, "__imag" Always;
    Imaginary: "_Imaginary" Always;
    Inline: "inline" GnuOrC99, "__inline__" Always, "__inline" Always;
    Int: "int" Always;
    Int128: "__int128" Always, "__int128__" Always;
    Label: "__label__" Always;
    Long: "long" Always;
    Noreturn: "_Noreturn" Always;
    Nullptr: "nullptr" C23;
    Real: "__real__" Always, "__real" Always;
    Register: "register" Always;
    Restrict: "restrict" C99, "__restrict__" Always, "__restrict" Always;
    Return: "return" Always;
    SegFs: "__seg_fs" Always;
    SegGs: "__seg_gs" Always;
    Short: "short" Always;
    Signed: "signed" Always, "__signed__" Always, "__signed" Always;
    Sizeof: "sizeof" Always;
    Static: "static" Always;
    StaticAssert: "_Static_assert" Always, "static_assert" C23;
    Struct: "struct" Always;
    Switch: "switch" Always;
    ThreadLocal: "_Thread_local" Always, "__thread" Always, "thread_local" C23;
    True: "true" C23;
    Typedef: "typedef" Always;
    Typeof: "typeof" GnuOrC23, "__typeof__" Always, "__typeof" Always;
    TypeofUnqual: "typeof_unqual" C23, "__typeof_unqual__" Always, "__typeof_unqual" Always;
    Union: "union" Always;
    Unsigned: "unsigned" Always;
    Void: "void" Always;
    Volatile: "volatile" Always, "__volatile__" Always, "__volatile" Always;
    While: "while" Always;
}

impl Keyword {
    pub(crate) fn spellings<'a>() -> impl Iterator<Item = &'a str> {
        KEYWORDS.iter().map(|row| row.0)
    }

    /// The keyword that `name` is in the dialect of `options`.
    #[inline]
    pub(crate) fn of(name: Name, options: &Options) -> Option<Keyword> {
        let &(_, keyword, reserved) = KEYWORDS.get(name.keyword_row())?;
        let gnu = options.gnu_keywords.unwrap_or(options.gnu);
        let is_reserved = match reserved {
            Reserved::Always => true,
            Reserved::C99 => options.standard >= Standard::C99,
            Reserved::C23 => options.standard >= Standard::C23,
            Reserved::Gnu => gnu,
            Reserved::GnuOrC99 => gnu || options.standard >= Standard::C99,
            Reserved::GnuOrC23 => gnu || options.standard >= Standard::C23,
        };
        is_reserved.then_some(keyword)
    }
}
