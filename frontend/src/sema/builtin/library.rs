//! The library functions whose types psicc knows without a header.
//!
//! `__builtin_memcpy` means `memcpy` with the right type, and so does an undeclared `memcpy`, as in gcc. A
//! type is a string of letters, the result first:
//!
//! `v` void, `i` int, `u` unsigned, `l` long, `q` long long, `z` size_t, `p` void *, `P` const void *, `s`
//! char *, `S` const char *, `a` va_list, `n` int *, `.` the ellipsis; and for maths functions `r` the real
//! type that the suffix names, `R` a pointer to it, `c` its complex type, `L` long double.

use super::float::SUFFIXES;
use crate::sema::*;

/// The header and the type of a function that has no suffixes.
fn plain_function(name: &str) -> Option<(&'static str, &'static str)> {
    const STRING: &str = "string.h";
    const STDLIB: &str = "stdlib.h";
    const STDIO: &str = "stdio.h";
    Some(match name {
        "memcpy" | "memmove" | "mempcpy" => (STRING, "ppPz"),
        "memset" => (STRING, "ppiz"),
        "memcmp" => (STRING, "iPPz"),
        "memchr" => (STRING, "pPiz"),
        "strlen" => (STRING, "zS"),
        "strnlen" => (STRING, "zSz"),
        "strcpy" | "strcat" | "stpcpy" => (STRING, "ssS"),
        "strncpy" | "strncat" | "stpncpy" => (STRING, "ssSz"),
        "strcmp" => (STRING, "iSS"),
        "strncmp" => (STRING, "iSSz"),
        "strchr" | "strrchr" => (STRING, "sSi"),
        "strstr" | "strpbrk" => (STRING, "sSS"),
        "strspn" | "strcspn" => (STRING, "zSS"),
        "strdup" => (STRING, "sS"),
        "strndup" => (STRING, "sSz"),
        "bcmp" => ("strings.h", "iPPz"),
        "bcopy" => ("strings.h", "vPpz"),
        "bzero" => ("strings.h", "vpz"),
        "index" | "rindex" => ("strings.h", "sSi"),
        "strcasecmp" => ("strings.h", "iSS"),
        "strncasecmp" => ("strings.h", "iSSz"),
        "alloca" => ("alloca.h", "pz"),
        "malloc" => (STDLIB, "pz"),
        "calloc" | "aligned_alloc" => (STDLIB, "pzz"),
        "realloc" => (STDLIB, "ppz"),
        "free" => (STDLIB, "vp"),
        "abort" => (STDLIB, "v"),
        "exit" | "_Exit" => (STDLIB, "vi"),
        "_exit" => ("unistd.h", "vi"),
        "abs" => (STDLIB, "ii"),
        "labs" => (STDLIB, "ll"),
        "llabs" => (STDLIB, "qq"),
        "printf" | "scanf" => (STDIO, "iS."),
        "fprintf" | "fscanf" => (STDIO, "ipS."),
        "sprintf" => (STDIO, "isS."),
        "sscanf" => (STDIO, "iSS."),
        "snprintf" => (STDIO, "iszS."),
        "vprintf" | "vscanf" => (STDIO, "iSa"),
        "vfprintf" | "vfscanf" => (STDIO, "ipSa"),
        "vsprintf" => (STDIO, "isSa"),
        "vsscanf" => (STDIO, "iSSa"),
        "vsnprintf" => (STDIO, "iszSa"),
        "puts" => (STDIO, "iS"),
        "putchar" => (STDIO, "ii"),
        "fputs" => (STDIO, "iSp"),
        "fputc" | "putc" => (STDIO, "iip"),
        "fwrite" => (STDIO, "zPzzp"),
        "isalnum" | "isalpha" | "isascii" | "isblank" | "iscntrl" | "isdigit" | "isgraph" | "islower"
        | "isprint" | "ispunct" | "isspace" | "isupper" | "isxdigit" | "toascii" | "tolower" | "toupper" => {
            ("ctype.h", "ii")
        }
        "iswalnum" | "iswalpha" | "iswblank" | "iswcntrl" | "iswdigit" | "iswgraph" | "iswlower"
        | "iswprint" | "iswpunct" | "iswspace" | "iswupper" | "iswxdigit" => ("wctype.h", "iu"),
        "towlower" | "towupper" => ("wctype.h", "uu"),
        "feclearexcept" | "feraiseexcept" | "fetestexcept" | "fesetround" => ("fenv.h", "ii"),
        "fegetround" => ("fenv.h", "i"),
        "fegetenv" | "feholdexcept" => ("fenv.h", "ip"),
        "fesetenv" | "feupdateenv" => ("fenv.h", "iP"),
        "fegetexceptflag" => ("fenv.h", "ipi"),
        "fesetexceptflag" => ("fenv.h", "iPi"),
        "fork" => ("unistd.h", "i"),
        "execl" | "execlp" | "execle" => ("unistd.h", "iSS."),
        "execv" | "execvp" => ("unistd.h", "iSP"),
        "execve" => ("unistd.h", "iSPP"),
        "gettext" => ("libintl.h", "sS"),
        "dgettext" => ("libintl.h", "sSS"),
        "dcgettext" => ("libintl.h", "sSSi"),
        "posix_memalign" => (STDLIB, "ipzz"),
        "strftime" => ("time.h", "zszSP"),
        "putchar_unlocked" => (STDIO, "ii"),
        "fputc_unlocked" | "putc_unlocked" => (STDIO, "iip"),
        "fputs_unlocked" => (STDIO, "iSp"),
        "fwrite_unlocked" => (STDIO, "zPzzp"),
        "__memcpy_chk" | "__memmove_chk" | "__mempcpy_chk" => (STRING, "ppPzz"),
        "__memset_chk" => (STRING, "ppizz"),
        "__strcpy_chk" | "__strcat_chk" | "__stpcpy_chk" => (STRING, "ssSz"),
        "__strncpy_chk" | "__strncat_chk" | "__stpncpy_chk" => (STRING, "ssSzz"),
        "__printf_chk" => (STDIO, "iiS."),
        "__fprintf_chk" => (STDIO, "ipiS."),
        "__sprintf_chk" => (STDIO, "isizS."),
        "__snprintf_chk" => (STDIO, "iszizS."),
        "__vprintf_chk" => (STDIO, "iiSa"),
        "__vfprintf_chk" => (STDIO, "ipiSa"),
        "__vsprintf_chk" => (STDIO, "isizSa"),
        "__vsnprintf_chk" => (STDIO, "iszizSa"),
        _ => return None,
    })
}

fn maths_function(stem: &str) -> Option<&'static str> {
    Some(match stem {
        "acos" | "acosh" | "asin" | "asinh" | "atan" | "atanh" | "cbrt" | "ceil" | "cos" | "cosh" | "erf"
        | "erfc" | "exp" | "exp10" | "exp2" | "expm1" | "fabs" | "floor" | "lgamma" | "log" | "log10"
        | "log1p" | "log2" | "logb" | "nearbyint" | "rint" | "round" | "roundeven" | "sin" | "sinh"
        | "sqrt" | "tan" | "tanh" | "tgamma" | "trunc" | "j0" | "j1" | "y0" | "y1" | "significand" => "rr",
        "atan2" | "copysign" | "fdim" | "fmax" | "fmin" | "fmod" | "hypot" | "nextafter" | "pow"
        | "remainder" | "drem" | "scalb" => "rrr",
        "fma" => "rrrr",
        "nan" => "rS",
        "frexp" => "rrn",
        "ldexp" | "scalbn" | "powi" => "rri",
        "scalbln" => "rrl",
        "jn" | "yn" => "rir",
        "modf" => "rrR",
        "remquo" => "rrrn",
        "sincos" => "vrRR",
        "nexttoward" => "rrL",
        "ilogb" => "ir",
        "lrint" | "lround" => "lr",
        "llrint" | "llround" => "qr",
        "cabs" | "carg" | "cimag" | "creal" => "rc",
        "cacos" | "cacosh" | "casin" | "casinh" | "catan" | "catanh" | "ccos" | "ccosh" | "cexp" | "clog"
        | "clog10" | "conj" | "cproj" | "csin" | "csinh" | "csqrt" | "ctan" | "ctanh" => "cc",
        "cpow" => "ccc",
        _ => return None,
    })
}

/// The header, the letters of the type, and what `r` stands for.
fn library_function(name: &str) -> Option<(&'static str, &'static str, FloatKind)> {
    if let Some((header, letters)) = plain_function(name) {
        return Some((header, letters, FloatKind::Double));
    }
    SUFFIXES.into_iter().find_map(|(suffix, kind)| {
        let letters = maths_function(name.strip_suffix(suffix)?)?;
        Some((if letters.contains('c') { "complex.h" } else { "math.h" }, letters, kind))
    })
}

/// The name of the `double` form of a function of `<math.h>`.
pub(super) fn maths_stem(name: &str) -> Option<&str> {
    let stems = SUFFIXES.into_iter().filter_map(|(suffix, _)| name.strip_suffix(suffix));
    stems.into_iter().find(|stem| maths_function(stem).is_some())
}

pub(in crate::sema) fn is_library_function(name: &str) -> bool {
    library_function(name).is_some()
}

/// The standard header that declares a well-known name.
pub(in crate::sema) fn header_of(name: &str) -> Option<&'static str> {
    Some(match name {
        "NULL" | "size_t" | "ptrdiff_t" | "wchar_t" | "offsetof" => "stddef.h",
        "bool" | "true" | "false" => "stdbool.h",
        "FILE" | "EOF" | "stdin" | "stdout" | "stderr" | "fopen" | "fclose" | "fgets" | "getchar" => {
            "stdio.h"
        }
        "int8_t" | "int16_t" | "int32_t" | "int64_t" | "uint8_t" | "uint16_t" | "uint32_t" | "uint64_t"
        | "intptr_t" | "uintptr_t" | "SIZE_MAX" => "stdint.h",
        "va_list" | "va_start" | "va_arg" | "va_end" => "stdarg.h",
        "CHAR_BIT" | "INT_MIN" | "INT_MAX" | "UINT_MAX" | "LONG_MIN" | "LONG_MAX" => "limits.h",
        "EXIT_SUCCESS" | "EXIT_FAILURE" | "atoi" | "qsort" | "rand" | "getenv" => "stdlib.h",
        "assert" => "assert.h",
        "errno" => "errno.h",
        _ => library_function(name)?.0,
    })
}

/// What is known about an external function from its name alone.
pub(in crate::sema) fn implied_flags(name: &str, options: &Options) -> SymbolFlags {
    match name {
        "setjmp" | "_setjmp" | "sigsetjmp" | "__sigsetjmp" | "savectx" | "vfork" | "getcontext" => {
            SymbolFlags::RETURNS_TWICE
        }
        "abort" | "exit" | "_exit" | "_Exit" if options.is_builtin_allowed(name) => SymbolFlags::NORETURN,
        _ => SymbolFlags::empty(),
    }
}

impl Typer<'_> {
    pub(in crate::sema) fn library_type(&mut self, name: Name) -> Option<Type> {
        let (_, letters, kind) = library_function(self.text(name))?;
        let (va_list, types, real) = (self.unit.va_list, &mut self.unit.types, Type::floating(kind));
        let mut listed = letters.trim_end_matches('.').chars().map(|letter| match letter {
            'v' => Type::VOID,
            'i' => Type::INT,
            'u' => Type::UNSIGNED,
            'l' => Type::LONG,
            'q' => Type::integer(IntKind::LongLong),
            'z' => types.size_type(),
            'p' => types.pointer_to(Type::VOID),
            'P' => types.pointer_to(Type::VOID.with(Qualifiers::CONST)),
            's' => types.pointer_to(Type::CHAR),
            'S' => types.pointer_to(Type::CHAR.with(Qualifiers::CONST)),
            'n' => types.pointer_to(Type::INT),
            'a' => types.element(va_list).map_or(va_list, |record| types.pointer_to(record)),
            'R' => types.pointer_to(real),
            'c' => types.add(TypeKind::Complex(real)),
            'L' => Type::LONG_DOUBLE,
            _ => real,
        });
        let signature = Signature {
            result: listed.next()?,
            parameters: listed.collect(),
            variadic: letters.ends_with('.'),
            prototyped: true,
            convention: Default::default(),
            tracking: Default::default(),
        };
        Some(self.unit.types.function(signature))
    }

    /// The library function that `__builtin_NAME` designates.
    pub(in crate::sema) fn library_builtin(&mut self, builtin: Name, span: Span) -> Option<ExprId> {
        let name = self.text(builtin).strip_prefix("__builtin_")?.to_string();
        if !is_library_function(&name) {
            // gcc knows many more functions than the table does. A header has usually given their types.
            let declared = self.names.find(&name).and_then(|name| self.linked_symbol(name));
            let is_library = |&id: &SymbolId| {
                let symbol = &self.unit.symbols[id];
                self.types().is_function(symbol.ty) && self.sources.is_in_system_header(symbol.span.first)
            };
            return declared.filter(is_library).map(|id| self.refer_to(id, span));
        }
        let (written, name) = (self.names.intern(&name), self.names.intern(self.provider_of(&name)));
        let ty = self.library_type(written)?;
        let id = self.linked_symbol(name).unwrap_or_else(|| self.add_implicit_symbol(name, Span::NONE, ty));

        let function = self.refer_to(id, span);
        let function = self.restate(function, ty, span);
        self.unit.exprs[function].flags |= crate::tree::ExprFlags::BUILTIN;
        Some(function)
    }

    /// The function that does the work of a builtin: the one of its name, unless that is in libgcc.
    fn provider_of<'n>(&self, name: &'n str) -> &'n str {
        match name {
            "powif" => "__powisf2",
            "powil" if self.types().size_of(Type::LONG_DOUBLE) > 8 => "__powixf2",
            "powi" | "powil" => "__powidf2",
            _ => name,
        }
    }
}
