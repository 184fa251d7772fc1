//! The predefined macros, as the text of a header that is read before every unit.
//!
//! psicc says that it is gcc 12.2. Headers and programs choose their fast paths by `__GNUC__`
//! (builtins, computed goto, `__atomic`, forced inlining), and with this version they choose the
//! ones that gcc's builds have tested. A macro for an instruction set or a type is defined only
//! where psicc has the feature.

use std::fmt::{Display, Write};

use psicc_middle::ir::Type;
use psicc_middle::machine::Layout;

use crate::options::{InputKind, MacroFlag, Options, Standard};
use crate::target::platform;

/// The version of gcc that psicc stands in for.
pub const GNUC_VERSION: [u32; 3] = [12, 2, 0];

/// Macros without parameters, as `NAME` for the value 1 or `NAME=VALUE`.
const COMMON: &str = "__psicc__ __ELF__ __CHAR_BIT__=8 __USER_LABEL_PREFIX__= __REGISTER_PREFIX__=
    __ORDER_LITTLE_ENDIAN__=1234 __ORDER_BIG_ENDIAN__=4321 __ORDER_PDP_ENDIAN__=3412
    __BYTE_ORDER__=__ORDER_LITTLE_ENDIAN__ __FLOAT_WORD_ORDER__=__ORDER_LITTLE_ENDIAN__
    __SIZEOF_SHORT__=2 __SIZEOF_INT__=4 __SIZEOF_LONG_LONG__=8 __SIZEOF_FLOAT__=4 __SIZEOF_DOUBLE__=8
    __GNUC_EXECUTION_CHARSET_NAME=\"UTF-8\" __SIZEOF_WINT_T__=4 __WINT_MIN__=0U
    __SIG_ATOMIC_MIN__=(-__SIG_ATOMIC_MAX__-1)
    __FLT_RADIX__=2 __FLT_EVAL_METHOD__=0 __FLT_EVAL_METHOD_TS_18661_3__=0 __DECIMAL_DIG__=__LDBL_DECIMAL_DIG__
    __PRAGMA_REDEFINE_EXTNAME
    __ATOMIC_RELAXED=0 __ATOMIC_CONSUME=1 __ATOMIC_ACQUIRE=2 __ATOMIC_RELEASE=3 __ATOMIC_ACQ_REL=4
    __ATOMIC_SEQ_CST=5 __GCC_ATOMIC_TEST_AND_SET_TRUEVAL __STDC_UTF_16__ __STDC_UTF_32__
    __STDC_EMBED_NOT_FOUND__=0 __STDC_EMBED_FOUND__=1 __STDC_EMBED_EMPTY__=2
    __GCC_HAVE_SYNC_COMPARE_AND_SWAP_1 __GCC_HAVE_SYNC_COMPARE_AND_SWAP_2 __GCC_HAVE_SYNC_COMPARE_AND_SWAP_4";

#[derive(Clone, Copy)]
struct Integer {
    signed: &'static str,
    unsigned: &'static str,
    bits: u32,
    suffix: &'static str,
}

const CHAR: Integer = Integer { signed: "signed char", unsigned: "unsigned char", bits: 8, suffix: "" };
const SHORT: Integer = Integer { signed: "short int", unsigned: "short unsigned int", bits: 16, suffix: "" };
const INT: Integer = Integer { signed: "int", unsigned: "unsigned int", bits: 32, suffix: "" };
const LONG: Integer = Integer { signed: "long int", unsigned: "long unsigned int", bits: 64, suffix: "L" };
const LONG_LONG: Integer =
    Integer { signed: "long long int", unsigned: "long long unsigned int", bits: 64, suffix: "LL" };

/// A floating format: its `<float.h>` counts and limits, in the order of these two lists.
struct Format([i32; 7], [&'static str; 5]);
const COUNTS: [&str; 7] =
    ["MANT_DIG", "DIG", "MIN_EXP", "MIN_10_EXP", "MAX_EXP", "MAX_10_EXP", "DECIMAL_DIG"];
const LIMITS: [&str; 5] = ["MAX", "NORM_MAX", "MIN", "EPSILON", "DENORM_MIN"];

const HALF: Format = Format(
    [11, 3, -13, -4, 16, 4, 5],
    ["6.5504e+4", "6.5504e+4", "6.103515625e-5", "9.765625e-4", "5.9604644775390625e-8"],
);
const SINGLE: Format = Format(
    [24, 6, -125, -37, 128, 38, 9],
    ["3.40282347e+38", "3.40282347e+38", "1.17549435e-38", "1.19209290e-7", "1.40129846e-45"],
);
const DOUBLE: Format = Format(
    [53, 15, -1021, -307, 1024, 308, 17],
    [
        "1.7976931348623157e+308",
        "1.7976931348623157e+308",
        "2.2250738585072014e-308",
        "2.2204460492503131e-16",
        "4.9406564584124654e-324",
    ],
);
const EXTENDED: Format = Format(
    [64, 18, -16381, -4931, 16384, 4932, 21],
    [
        "1.18973149535723176502e+4932",
        "1.18973149535723176502e+4932",
        "3.36210314311209350626e-4932",
        "1.08420217248550443401e-19",
        "3.64519953188247460253e-4951",
    ],
);
const QUADRUPLE: Format = Format(
    [113, 33, -16381, -4931, 16384, 4932, 36],
    [
        "1.18973149535723176508575932662800702e+4932",
        "1.18973149535723176508575932662800702e+4932",
        "3.36210314311209350626267781732175260e-4932",
        "1.92592994438723585305597794258492732e-34",
        "6.47517511943802511092443895822764655e-4966",
    ],
);

struct Definitions(String);

impl Definitions {
    fn define(&mut self, name: impl Display, value: impl Display) {
        _ = writeln!(self.0, "#define {name} {value}");
    }

    fn list(&mut self, macros: &str) {
        for definition in macros.split_ascii_whitespace() {
            let (name, value) = definition.split_once('=').unwrap_or((definition, "1"));
            self.define(name, value);
        }
    }

    fn language(&mut self, options: &Options) {
        self.define("__psicc_version__", concat!('"', env!("CARGO_PKG_VERSION"), '"'));
        let [major, minor, patch] = GNUC_VERSION;
        self.list(&format!("__GNUC__={major} __GNUC_MINOR__={minor} __GNUC_PATCHLEVEL__={patch}"));
        self.define(
            "__VERSION__",
            format_args!("\"{major}.{minor}.{patch} (psicc {})\"", env!("CARGO_PKG_VERSION")),
        );
        self.define("__STDC_HOSTED__", u8::from(options.hosted));
        self.list(match options.standard {
            _ if options.input == InputKind::Assembly => "__ASSEMBLER__",
            Standard::C89 if options.is_amended => "__STDC_VERSION__=199409L",
            Standard::C89 => "",
            Standard::C99 => "__STDC_VERSION__=199901L",
            Standard::C11 => "__STDC_VERSION__=201112L",
            Standard::C17 => "__STDC_VERSION__=201710L",
            Standard::C23 => "__STDC_VERSION__=202311L",
        });
        let sanitizers = options.attributes.instrumentation.sanitizers;
        for (holds, if_so, if_not) in [
            (
                options.gnu,
                if options.predefines_target { platform(options.target).gnu_macros } else { "" },
                "__STRICT_ANSI__",
            ),
            (options.has_gnu89_inline(), "__GNUC_GNU_INLINE__", "__GNUC_STDC_INLINE__"),
            (options.is_traditional, "", "__STDC__"),
            (options.optimize, "__OPTIMIZE__", ""),
            (options.optimize && !options.never_inlines, "", "__NO_INLINE__"),
            (options.openmp, "_OPENMP=201511", ""),
            (options.unwinds(), "__EXCEPTIONS", ""),
            (sanitizers.contains(psicc_middle::ir::Sanitizers::ADDRESS), "__SANITIZE_ADDRESS__", ""),
            (sanitizers.contains(psicc_middle::ir::Sanitizers::THREAD), "__SANITIZE_THREAD__", ""),
            (options.optimize_size, "__OPTIMIZE_SIZE__", ""),
            (options.char_is_signed, "", "__CHAR_UNSIGNED__"),
        ] {
            self.list(if holds { if_so } else { if_not });
        }
    }

    /// What floating-point arithmetic promises, and what it may assume.
    fn float_model(&mut self, options: &Options) {
        let float = options.float;
        let is_fast = !(float.trapping_math || float.signed_zeros || options.math_errno)
            && float.unsafe_math_optimizations
            && float.finite_math_only;
        let is_ieee = float.signed_zeros
            && !(float.finite_math_only
                || float.unsafe_math_optimizations
                || float.single_precision_constant)
            && !(float.associative_math || float.reciprocal_math);
        self.define("__GCC_IEC_559", 2 * u8::from(is_ieee));
        self.define("__GCC_IEC_559_COMPLEX", 2 * u8::from(is_ieee && !float.cx_limited_range));
        self.define("__FINITE_MATH_ONLY__", u8::from(float.finite_math_only));
        for (holds, name) in [
            (is_fast, "__FAST_MATH__"),
            (!options.math_errno, "__NO_MATH_ERRNO__"),
            (!float.signed_zeros, "__NO_SIGNED_ZEROS__"),
            (!float.trapping_math, "__NO_TRAPPING_MATH__"),
            (float.associative_math && !float.signed_zeros && !float.trapping_math, "__ASSOCIATIVE_MATH__"),
            (float.reciprocal_math, "__RECIPROCAL_MATH__"),
            (float.rounding_math, "__ROUNDING_MATH__"),
            (float.signaling_nans, "__SUPPORT_SNAN__"),
        ] {
            self.list(if holds { name } else { "" });
        }
    }

    fn wide_characters(&mut self, is_short: bool) {
        let (integer, least) = if is_short { (SHORT, "0") } else { (INT, "(-__WCHAR_MAX__ - 1)") };
        self.typedef("WCHAR", integer, !is_short);
        self.define("__WCHAR_MIN__", least);
        self.define("__SIZEOF_WCHAR_T__", integer.bits / 8);
        self.define("__GNUC_WIDE_EXECUTION_CHARSET_NAME", format_args!("\"UTF-{}LE\"", integer.bits));
    }

    fn integers(&mut self, layout: &Layout) {
        let long = Integer { bits: layout.pointer.bits(), ..LONG };
        let word = if layout.sizes_are_long { long } else { INT };
        let widest = if long.bits == 64 { long } else { LONG_LONG };
        for (name, integer) in
            [("SCHAR", CHAR), ("SHRT", SHORT), ("INT", INT), ("LONG", long), ("LONG_LONG", LONG_LONG)]
        {
            self.limits(name, integer, true);
        }
        for name in ["LONG", "POINTER", "SIZE_T", "PTRDIFF_T"] {
            self.define(format_args!("__SIZEOF_{name}__"), word.bits / 8);
        }
        for (name, integer, is_signed) in
            [("SIZE", word, false), ("PTRDIFF", word, true), ("WINT", INT, false), ("SIG_ATOMIC", INT, true)]
        {
            self.typedef(name, integer, is_signed);
        }
        self.define("__CHAR16_TYPE__", SHORT.unsigned);
        self.define("__CHAR32_TYPE__", INT.unsigned);
        for (prefix, is_signed) in [("INT", true), ("UINT", false)] {
            self.typedef(&format!("{prefix}PTR"), word, is_signed);
            for (size, exact, fast) in [
                ("8", CHAR, CHAR),
                ("16", SHORT, word),
                ("32", INT, word),
                ("64", widest, widest),
                ("MAX", widest, widest),
            ] {
                self.typedef(&format!("{prefix}{size}"), exact, is_signed);
                let paste = if exact.suffix(is_signed).is_empty() { "" } else { " ## " };
                self.define(
                    format_args!("__{prefix}{size}_C(c)"),
                    format_args!("c{paste}{}", exact.suffix(is_signed)),
                );
                if size != "MAX" {
                    self.typedef(&format!("{prefix}_LEAST{size}"), exact, is_signed);
                    self.typedef(&format!("{prefix}_FAST{size}"), fast, is_signed);
                }
            }
        }
        for name in ["BOOL", "CHAR", "CHAR16_T", "CHAR32_T", "WCHAR_T", "SHORT", "INT", "LONG", "POINTER"] {
            self.define(format_args!("__GCC_ATOMIC_{name}_LOCK_FREE"), 2);
        }
        self.define("__GCC_ATOMIC_LLONG_LOCK_FREE", if word.bits == 64 { 2 } else { 1 });
    }

    fn typedef(&mut self, name: &str, integer: Integer, is_signed: bool) {
        self.define(
            format_args!("__{name}_TYPE__"),
            if is_signed { integer.signed } else { integer.unsigned },
        );
        self.limits(name, integer, is_signed);
    }

    fn limits(&mut self, name: &str, integer: Integer, is_signed: bool) {
        let largest = u64::MAX >> (64 - integer.bits + u32::from(is_signed));
        self.define(
            format_args!("__{name}_MAX__"),
            format_args!("{largest:#x}{}", integer.suffix(is_signed)),
        );
        if !name.starts_with('U') {
            self.define(format_args!("__{name}_WIDTH__"), integer.bits);
        }
    }

    fn floats(&mut self, layout: &Layout, is_single_by_default: bool) {
        let long_double = if layout.long_double == Type::F80 { &EXTENDED } else { &DOUBLE };
        let types = [
            ("FLT", &SINGLE, "F"),
            ("DBL", &DOUBLE, ""),
            ("LDBL", long_double, "L"),
            ("FLT32", &SINGLE, "F32"),
            ("FLT64", &DOUBLE, "F64"),
            ("FLT32X", &DOUBLE, "F32x"),
        ];
        let wide_types =
            [("FLT16", &HALF, "F16"), ("FLT64X", &EXTENDED, "F64x"), ("FLT128", &QUADRUPLE, "F128")];
        for (prefix, Format(counts, limits), suffix) in
            types.into_iter().chain(wide_types.into_iter().filter(|_| layout.has_wide_scalars))
        {
            for (name, &count) in COUNTS.iter().zip(counts) {
                let (open, close) = if count < 0 { ("(", ")") } else { ("", "") };
                self.define(format_args!("__{prefix}_{name}__"), format_args!("{open}{count}{close}"));
            }
            for (name, limit) in LIMITS.iter().zip(limits) {
                // Under `-fsingle-precision-constant` a constant without a suffix would be a `float`.
                let (open, close) = if suffix.is_empty() && is_single_by_default {
                    ("((double)", "L)")
                } else {
                    ("", suffix)
                };
                self.define(format_args!("__{prefix}_{name}__"), format_args!("{open}{limit}{close}"));
            }
            for name in ["DENORM", "INFINITY", "QUIET_NAN"] {
                self.define(format_args!("__{prefix}_HAS_{name}__"), 1);
            }
            self.define(format_args!("__{prefix}_IS_IEC_60559__"), 2);
        }
    }
}

impl Integer {
    /// The suffix that gives a constant this type, once promoted.
    fn suffix(self, is_signed: bool) -> String {
        format!("{}{}", if is_signed || self.bits < 32 { "" } else { "U" }, self.suffix)
    }
}

pub(super) fn for_target(options: &Options) -> String {
    let mut definitions = Definitions(String::with_capacity(1 << 14));
    definitions.list(COMMON);
    definitions.list(if options.predefines_target { platform(options.target).macros } else { "" });
    definitions.language(options);
    definitions.float_model(options);
    definitions.wide_characters(options.short_wchar);
    let layout = &options.target.machine().layout;
    definitions.integers(layout);
    definitions.floats(layout, options.float.single_precision_constant);
    definitions.0
}

/// The directives that `-D` and `-U` stand for.
pub(super) fn from_flags(options: &Options) -> String {
    let mut text = String::new();
    for flag in &options.macro_flags {
        let directive = match flag {
            MacroFlag::Define(definition) => {
                let (name, value) = definition.split_once('=').unwrap_or((definition, "1"));
                format!("#define {name} {value}")
            }
            MacroFlag::Undefine(name) => format!("#undef {name}"),
        };
        // The comment keeps a last backslash from joining this line to the next.
        _ = writeln!(text, "{} /**/", directive.lines().next().unwrap_or_default());
    }
    text
}
