//! What the command line says about the language, the preprocessor and lowering.

mod appearance;
mod charset;
mod float;
mod warning_flags;

use std::path::PathBuf;

use psicc_middle::ir::{Attributes, Target, Visibility};

pub use appearance::Appearance;
pub use charset::Charset;
pub use float::{Contraction, FloatOptions};
pub(crate) use warning_flags::Level;
pub use warning_flags::{WarningOptions, byte_size};

/// An edition of ISO C. Later ones compare greater.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Standard {
    C89,
    C99,
    C11,
    #[default]
    C17,
    C23,
}

/// What the preprocessor is given.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum InputKind {
    #[default]
    C,
    /// The output of `-E`: no macro is defined in it.
    Preprocessed,
    /// Assembly text with directives in it.
    Assembly,
}

/// One `-D` or `-U`, with the text that follows it.
#[derive(Clone, Debug)]
pub enum MacroFlag {
    Define(String),
    Undefine(String),
}

/// Where headers are looked for, in the order of the fields.
#[derive(Clone, Debug, Default)]
pub struct IncludePaths {
    /// `-iquote`: for `#include "..."` only.
    pub quote: Vec<PathBuf>,
    /// `-I-`: `#include "..."` does not look beside the including file.
    pub skips_includers_folder: bool,
    /// `-I`.
    pub user: Vec<PathBuf>,
    /// `-isystem`.
    pub system: Vec<PathBuf>,
    /// The headers that psicc carries inside it, as tables of name and text.
    pub embedded: Vec<&'static [(&'static str, &'static str)]>,
    /// For each of those tables, a folder with the same files, if they are to be named by files that exist.
    pub embedded_copies: Vec<PathBuf>,
    /// The system's own folders, then `-idirafter`.
    pub standard: Vec<PathBuf>,
}

/// How much of the source the IR describes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum DebugLevel {
    None,
    /// Functions and lines, as for `-g1`.
    Lines,
    Full,
}

/// What an automatic variable without an initialiser starts as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AutoVarInit {
    Uninitialized,
    Zero,
    /// Bytes of `0xfe`, and zeros for padding.
    Pattern,
}

#[derive(Clone, Debug)]
pub struct Options {
    pub target: Target,
    /// What each function starts from, before its own attributes and the pragmas.
    pub attributes: Attributes,
    pub input: InputKind,
    pub standard: Standard,
    /// `-std=gnu*` rather than `-std=c*`.
    pub gnu: bool,
    /// `-std=iso9899:199409`: C89 with its first amendment.
    pub is_amended: bool,
    /// `-fgnu89-inline`.
    pub gnu89_inline: bool,
    /// `-f[un]signed-char`.
    pub char_is_signed: bool,
    /// `-fwrapv`: signed overflow wraps.
    pub wrapv: bool,
    /// `-f[no-]strict-aliasing`.
    pub strict_aliasing: bool,
    /// `-fcommon`: tentative definitions become common symbols.
    pub common: bool,
    /// `-fms-extensions`: any struct or union can be an anonymous member.
    pub ms_extensions: bool,
    /// `-fshort-enums`.
    pub short_enums: bool,
    /// `-fvisibility=`, for definitions that do not say.
    pub visibility: Visibility,
    /// `-fPIC`: an exported definition may be replaced by another at load time.
    pub interposition: bool,
    /// Cleared by `-ffreestanding`.
    pub hosted: bool,
    /// Cleared by `-fno-builtin`.
    pub builtins: bool,
    /// The functions named by `-fno-builtin-NAME`.
    pub disabled_builtins: Vec<String>,
    /// `-f[no-]math-errno`: maths functions must set `errno`.
    pub math_errno: bool,
    /// `-fshort-wchar`: `wchar_t` is `unsigned short`.
    pub short_wchar: bool,
    /// `-fpack-struct`: every struct and union is `packed`.
    pub pack_struct: bool,
    /// `-mms-bitfields`.
    pub microsoft_layout: bool,
    /// `-fpack-struct=N`: the unit starts under `#pragma pack(N)`, and `#pragma pack()` returns to it.
    pub member_align_limit: Option<u32>,
    /// Cleared by `-funsigned-bitfields`: a bit-field that does not say `signed` is unsigned.
    pub signed_bitfields: bool,
    /// `-fstrict-flex-arrays=`: a last member is a flexible array if it is any array (0), has at most one
    /// element (1), has none (2), or has no bound (3).
    pub strict_flex_arrays: u8,
    /// `-ftrivial-auto-var-init=`.
    pub auto_var_init: AutoVarInit,
    /// `-finstrument-functions` leaves out a function if its name, or its file's, contains one of these.
    pub untraced_functions: Vec<String>,
    pub untraced_files: Vec<String>,
    /// Cleared by `-fno-sanitize-address-use-after-scope`.
    pub sanitizes_scopes: bool,
    /// `-finput-charset=`, `-fexec-charset=` and `-fwide-exec-charset=`. Without them all text is Unicode.
    pub input_charset: Option<Charset>,
    pub narrow_charset: Option<Charset>,
    pub wide_charset: Option<Charset>,
    /// `-fsso-struct=big-endian`.
    pub big_endian_records: bool,
    /// `-g3`: the debug information has the macros too.
    pub describes_macros: bool,
    /// Cleared by `-fno-ident`: `#ident` puts its text in the object file.
    pub obeys_ident: bool,
    /// `-fopenmp`.
    pub openmp: bool,
    /// `-fopenmp-simd`: of OpenMP's directives only `simd` counts.
    pub openmp_simd: bool,
    /// `-flax-vector-conversions`: an assignment converts between vectors of integers that have one size.
    pub lax_vector_conversions: bool,
    /// `-masm=intel`: the program's own assembly is in the second of the machine's two syntaxes.
    pub second_asm_dialect: bool,
    /// `-fexceptions`: cleanups also run when the stack is unwound.
    pub exceptions: bool,
    /// `-fnon-call-exceptions`: that can also start at an instruction that traps.
    pub non_call_exceptions: bool,
    /// `-fcf-protection=branch` or `=full`.
    pub tracks_branches: bool,
    /// `-fno-eliminate-unused-debug-types`.
    pub describes_unused_types: bool,
    /// `-fno-eliminate-unused-debug-symbols`.
    pub describes_unused_symbols: bool,
    /// Cleared by `-fno-toplevel-reorder`: definitions and top-level `asm` keep their order, and unused
    /// static variables stay.
    pub toplevel_reorder: bool,
    /// `-fkeep-inline-functions`: unused `static inline` functions are emitted.
    pub keep_inline_functions: bool,
    /// `-fkeep-static-functions`: other unused static functions are emitted.
    pub keep_static_functions: bool,
    /// `-fcf-protection=return` or `=full`: the code may run with a shadow stack.
    pub shadow_stack: bool,
    /// `-f[no-]dollars-in-identifiers`.
    pub dollars_in_identifiers: bool,
    /// `-f[no-]asm`: whether `asm`, `typeof` and `inline` are keywords even where ISO C lacks them.
    /// Without the flag, they are in the GNU dialects.
    pub gnu_keywords: Option<bool>,
    pub float: FloatOptions,
    pub level: psicc_middle::ir::Level,
    /// Any `-O` but `-O0`.
    pub optimize: bool,
    /// `-fno-inline`.
    pub never_inlines: bool,
    /// `-Os`.
    pub optimize_size: bool,
    /// `-g`.
    pub debug_level: DebugLevel,
    /// `-ffile-prefix-map=` and `-fdebug-prefix-map=`, as old and new prefix. The last match wins.
    pub debug_prefix_map: Vec<(String, String)>,
    /// `-ffile-prefix-map=` and `-fmacro-prefix-map=`, likewise.
    pub macro_prefix_map: Vec<(String, String)>,
    /// `-trigraphs`, which the ISO dialects before C23 imply.
    pub trigraphs: bool,
    /// Cleared by `-undef`: macros such as `linux` name the target.
    pub predefines_target: bool,
    pub include_paths: IncludePaths,
    pub macro_flags: Vec<MacroFlag>,
    /// `-imacros`: read first, for their macros alone.
    pub macro_files: Vec<String>,
    /// `-include`.
    pub forced_includes: Vec<String>,
    /// `-fmax-include-depth=`.
    pub max_include_depth: usize,
    /// `-H`: the report begins with the tree of headers.
    pub traces_includes: bool,
    /// `-traditional-cpp`, which applies to listings only.
    pub is_traditional: bool,
    /// `-MG`: a missing header is a dependency, not an error.
    pub expects_generated_headers: bool,
    pub warnings: WarningOptions,
    pub appearance: Appearance,
}

impl Options {
    /// Whether unwinding the stack runs cleanups.
    pub(crate) fn unwinds(&self) -> bool {
        self.exceptions || self.non_call_exceptions
    }

    /// What gcc assumes when given no flags.
    pub fn new(target: Target) -> Options {
        Options {
            target,
            attributes: Attributes::default(),
            input: InputKind::C,
            standard: Standard::default(),
            gnu: true,
            is_amended: false,
            gnu89_inline: false,
            char_is_signed: true,
            wrapv: false,
            strict_aliasing: true,
            common: false,
            short_enums: false,
            ms_extensions: false,
            visibility: Visibility::Default,
            interposition: false,
            hosted: true,
            builtins: true,
            disabled_builtins: Vec::new(),
            math_errno: true,
            short_wchar: false,
            pack_struct: false,
            microsoft_layout: false,
            member_align_limit: None,
            signed_bitfields: true,
            strict_flex_arrays: 0,
            auto_var_init: AutoVarInit::Uninitialized,
            untraced_functions: Vec::new(),
            untraced_files: Vec::new(),
            sanitizes_scopes: true,
            input_charset: None,
            narrow_charset: None,
            wide_charset: None,
            big_endian_records: false,
            describes_macros: false,
            obeys_ident: true,
            openmp: false,
            openmp_simd: false,
            lax_vector_conversions: false,
            second_asm_dialect: false,
            exceptions: false,
            non_call_exceptions: false,
            tracks_branches: false,
            describes_unused_types: false,
            describes_unused_symbols: false,
            toplevel_reorder: true,
            keep_inline_functions: false,
            keep_static_functions: false,
            shadow_stack: false,
            dollars_in_identifiers: true,
            gnu_keywords: None,
            float: FloatOptions::default(),
            level: psicc_middle::ir::Level::O0,
            optimize: false,
            never_inlines: false,
            optimize_size: false,
            debug_level: DebugLevel::None,
            debug_prefix_map: Vec::new(),
            macro_prefix_map: Vec::new(),
            trigraphs: false,
            predefines_target: true,
            include_paths: IncludePaths::default(),
            macro_flags: Vec::new(),
            macro_files: Vec::new(),
            forced_includes: Vec::new(),
            max_include_depth: 200,
            traces_includes: false,
            is_traditional: false,
            expects_generated_headers: false,
            warnings: WarningOptions::default(),
            appearance: Appearance::default(),
        }
    }

    /// Whether instrumentation has to know where each operator is.
    pub(crate) fn needs_operators(&self) -> bool {
        let instrumentation = &self.attributes.instrumentation;
        !instrumentation.sanitizers.is_empty()
            || instrumentation.hooks.contains(psicc_middle::ir::Hooks::LINES)
    }

    /// Whether `inline` has the meaning that GNU C gave it before C99.
    pub(crate) fn has_gnu89_inline(&self) -> bool {
        self.gnu89_inline || self.standard == Standard::C89
    }

    /// Whether a call of the library function `name` may be assumed to do what the standard says.
    pub(crate) fn is_builtin_allowed(&self, name: &str) -> bool {
        self.hosted && self.builtins && !self.disabled_builtins.iter().any(|disabled| disabled == name)
    }
}
