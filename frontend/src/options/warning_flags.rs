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
    /// The same for the names that psicc has no check for.
    absent: Vec<(String, Setting)>,
    /// The numbers that flags such as `-Walloc-size-larger-than=N` give.
    limits: Vec<(Warning, u64)>,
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
            absent: Vec::new(),
            limits: Vec::new(),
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
                let (is_on, name) = match name.strip_suffix("=0") {
                    Some(name) if !matches!(name, "frame-larger-than" | "stack-usage") => (false, name),
                    _ => (is_on, name),
                };
                let name = if name == "format=1" { "format" } else { name };
                for warning in Warning::named(name) {
                    self.limits
                        .extend(name.split_once('=').and_then(|(_, size)| Some((warning, byte_size(size)?))));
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
                    self.note_absent(name, is_on, as_error.is_some());
                    return false;
                }
            }
        }
        true
    }

    fn note_absent(&mut self, name: &str, is_on: bool, as_error: bool) {
        let name = name.split('=').next().unwrap_or(name);
        let known = self.absent.iter().position(|entry| entry.0 == name);
        let index = known.unwrap_or(self.absent.len());
        self.absent.extend(known.is_none().then(|| (name.to_owned(), Setting::default())));
        let setting = &mut self.absent[index].1;
        setting.is_error = if as_error { Some(is_on) } else { setting.is_error };
        setting.by_name = if is_on || !as_error { Some(is_on) } else { setting.by_name };
    }

    /// Whether the flags would make an error of the warning `name`, which psicc does not have.
    pub fn would_be_error(&self, name: &str) -> bool {
        let name = name.split('=').next().unwrap_or(name);
        self.absent.iter().any(|(own, Setting { by_name, is_error, .. })| {
            own == name && *by_name == Some(true) && is_error.unwrap_or(self.all_are_errors)
        })
    }

    /// What to call the message that a flag has no effect, if it is to be shown: a warning or an error.
    pub fn label_of_idle_flag(&self) -> Option<&'static str> {
        match self.level(Warning::NoEffect) {
            Level::Ignored => None,
            Level::Warning => Some("warning"),
            Level::Error => Some("error"),
        }
    }

    pub(crate) fn limit(&self, warning: Warning) -> Option<u64> {
        self.limits.iter().rfind(|limit| limit.0 == warning).map(|limit| limit.1)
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
