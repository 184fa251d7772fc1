//! What the command line says about the language, the preprocessor and lowering.

use std::path::PathBuf;

use psicc_middle::ir::{Target, Visibility};

use crate::diagnostics::{Appearance, WarningOptions};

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
    /// `-I`.
    pub user: Vec<PathBuf>,
    /// `-isystem`.
    pub system: Vec<PathBuf>,
    /// The headers that psicc carries inside it, as tables of name and text.
    pub embedded: Vec<&'static [(&'static str, &'static str)]>,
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

#[derive(Clone, Debug)]
pub struct Options {
    pub target: Target,
    pub input: InputKind,
    pub standard: Standard,
    /// `-std=gnu*` rather than `-std=c*`.
    pub gnu: bool,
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
    /// Any `-O` but `-O0`.
    pub optimize: bool,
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
    /// `-MG`: a missing header is a dependency, not an error.
    pub expects_generated_headers: bool,
    pub warnings: WarningOptions,
    pub appearance: Appearance,
}

impl Options {
    /// What gcc assumes when given no flags.
    pub fn new(target: Target) -> Options {
        Options {
            target,
            input: InputKind::C,
            standard: Standard::default(),
            gnu: true,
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
            optimize: false,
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
            expects_generated_headers: false,
            warnings: WarningOptions::default(),
            appearance: Appearance::default(),
        }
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
