//! The `-W` flags, which say what each warning is to be.
//!
//! As in gcc, a flag that names a warning beats one that names its group, whatever their order.

use crate::accepted::warnings::{Group, WARNINGS, Warning};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Level {
    Ignored,
    Warning,
    Error,
}

/// What the flags say about one warning.
#[derive(Clone, Copy, Debug, Default)]
struct Setting {
    by_name: Option<bool>,
    by_group: Option<bool>,
    is_error: Option<bool>,
}

/// The `-W` flags of a command line.
#[derive(Clone, Debug)]
pub struct WarningOptions {
    settings: Vec<Setting>,
    /// What follows the `=` in flags such as `-Walloc-size-larger-than=N`.
    values: Vec<(Warning, String)>,
    /// `-w`.
    pub silent: bool,
    /// `-pedantic-errors`.
    pub pedantic_errors: bool,
    all_are_errors: bool,
    pub(crate) in_system_headers: bool,
}

impl Default for WarningOptions {
    fn default() -> WarningOptions {
        WarningOptions {
            settings: vec![Setting::default(); WARNINGS.len()],
            values: Vec::new(),
            silent: false,
            pedantic_errors: false,
            all_are_errors: false,
            in_system_headers: false,
        }
    }
}

impl WarningOptions {
    /// Obeys `-Wflag`. False if it names a check that psicc does not have.
    pub fn apply(&mut self, flag: &str) -> bool {
        let (is_on, name) = flag.strip_prefix("no-").map_or((true, flag), |name| (false, name));
        let as_error = name.strip_prefix("error=").or(name.strip_prefix("error-"));
        match as_error.unwrap_or(name) {
            "error" => self.all_are_errors = is_on,
            "system-headers" => self.in_system_headers = is_on,
            name => {
                let (is_on, name) = match name.strip_suffix("=0").or(name.strip_suffix("=none")) {
                    Some(name) if !name.ends_with("larger-than") && name != "stack-usage" => (false, name),
                    _ => (is_on, name),
                };
                let name = match name {
                    "format=1" => "format",
                    "unused-const-variable" if as_error.is_none() => "unused-const-variable=2",
                    _ => name,
                };
                for warning in Warning::named(name) {
                    if let Some((_, value)) = name.split_once('=').filter(|it| it.0 == warning.name()) {
                        self.values.push((warning, value.to_owned()));
                    }
                    let setting = &mut self.settings[warning as usize];
                    if as_error.is_some() {
                        setting.is_error = Some(is_on);
                    }
                    if is_on || as_error.is_none() {
                        let is_own_name = name == warning.name()
                            || name.split('=').next() == Some(warning.name())
                            || !matches!(name, "all" | "extra") && !is_on;
                        *(if is_own_name { &mut setting.by_name } else { &mut setting.by_group }) =
                            Some(is_on);
                    }
                }
                if Warning::named(name).next().is_none() {
                    return false;
                }
            }
        }
        true
    }

    /// Whether the flags turn on the warning that follows `-W` with this name.
    pub fn is_on(&self, name: &str) -> bool {
        Warning::named(name).any(|warning| self.level(warning) != Level::Ignored)
    }

    /// What to call the message that a flag has no effect, if it is to be shown: a warning or an error.
    pub fn label_of_idle_flag(&self) -> Option<&'static str> {
        match self.level(Warning::NoEffect) {
            Level::Ignored => None,
            Level::Warning => Some("warning"),
            Level::Error => Some("error"),
        }
    }

    fn value(&self, warning: Warning) -> Option<&str> {
        self.values.iter().rfind(|entry| entry.0 == warning).map(|entry| &*entry.1)
    }

    /// The size or the strictness that a warning's flag gives.
    pub(crate) fn limit(&self, warning: Warning) -> Option<u64> {
        byte_size(self.value(warning)?)
    }

    /// Whether a warning's flag lists this word, as `-Wbidi-chars=any,ucn` does.
    pub(crate) fn has_word(&self, warning: Warning, word: &str) -> bool {
        self.value(warning).is_some_and(|list| list.split(',').any(|it| it == word))
    }

    pub(crate) fn level(&self, warning: Warning) -> Level {
        let Setting { by_name, by_group, is_error } = self.settings[warning as usize];
        let group = warning.group();
        let is_required =
            self.pedantic_errors && matches!(group, Group::Required | Group::Pedantic | Group::AllOrPedantic);
        let is_on =
            by_name.or(by_group).unwrap_or(is_required || matches!(group, Group::On | Group::Required));
        // A build that passed under `-Werror` when psicc was silent about an idle name must still pass.
        let is_promoted = self.all_are_errors && warning != Warning::NoEffect;
        match (is_on && !self.silent, is_error.unwrap_or(is_promoted || is_required)) {
            (false, _) => Level::Ignored,
            (true, false) => Level::Warning,
            (true, true) => Level::Error,
        }
    }
}

/// A number with one of gcc's suffixes for sizes, or with none.
pub fn byte_size(text: &str) -> Option<u64> {
    let (digits, suffix) = text.split_at(text.find(|it: char| !it.is_ascii_digit()).unwrap_or(text.len()));
    let unit = match suffix {
        "" => 1,
        "kB" => 1000,
        "KB" | "KiB" => 1 << 10,
        "MB" => 1_000_000,
        "MiB" => 1 << 20,
        "GB" => 1_000_000_000,
        "GiB" => 1 << 30,
        _ => return None,
    };
    Some(digits.parse::<u64>().ok()?.saturating_mul(unit))
}
