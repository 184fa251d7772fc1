//! The `-W` flags, which say what each warning is to be.
//!
//! As in gcc, a flag that names a warning beats one that names its group, whatever their order.

use super::warning::{Group, WARNINGS, Warning};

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
                let (is_on, name) = name.strip_suffix("=0").map_or((is_on, name), |name| (false, name));
                let name = if name == "format=1" { "format" } else { name };
                for warning in Warning::named(name) {
                    let setting = &mut self.settings[warning as usize];
                    if as_error.is_some() {
                        setting.is_error = Some(is_on);
                    }
                    if is_on || as_error.is_none() {
                        let is_own_name =
                            name.starts_with(warning.name()) || !matches!(name, "all" | "extra") && !is_on;
                        *(if is_own_name { &mut setting.by_name } else { &mut setting.by_group }) =
                            Some(is_on);
                    }
                }
                return Warning::named(name).next().is_some();
            }
        }
        true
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
