//! How the code of one function is to be compiled: the command line's options, as attributes and pragmas
//! have changed them.

use psicc_middle::ir::{self, Level, StackProtector};

use crate::options::{Contraction, FloatOptions, Options};

#[derive(Clone, Debug)]
pub(crate) struct Settings {
    /// What the later stages go by.
    pub(crate) attributes: ir::Attributes,
    pub(crate) wrapv: bool,
    pub(crate) strict_aliasing: bool,
    pub(crate) math_errno: bool,
    pub(crate) float: FloatOptions,
    /// `#pragma STDC FENV_ACCESS ON` holds somewhere in the function.
    pub(crate) accesses_environment: bool,
    /// So does `#pragma STDC FENV_ROUND` with a constant mode.
    pub(crate) has_constant_rounding: bool,
    /// `target_clones`: each target but the default, with the settings of its body.
    pub(crate) clones: Vec<(Box<str>, Settings)>,
}

impl Settings {
    pub(crate) fn features(&self, options: &Options) -> psicc_middle::ir::FeatureSet {
        self.attributes.features.unwrap_or(options.target.machine().baseline)
    }

    pub(crate) fn new(options: &Options) -> Settings {
        Settings {
            attributes: options.attributes.clone(),
            wrapv: options.wrapv,
            strict_aliasing: options.strict_aliasing && options.optimize,
            math_errno: options.math_errno,
            float: options.float.in_dialect(options.gnu),
            accesses_environment: false,
            has_constant_rounding: false,
            clones: Vec::new(),
        }
    }

    /// Whether a floating-point operation may run under another rounding mode than to nearest.
    pub(crate) fn has_dynamic_rounding(&self) -> bool {
        self.float.rounding_math || self.accesses_environment || self.has_constant_rounding
    }

    /// Whether floating-point operations must run just where and as often as they are written.
    pub(crate) fn is_strict(&self) -> bool {
        self.has_dynamic_rounding() || self.float.signaling_nans
    }

    /// Whether the program may look at the floating-point exceptions that it raises.
    pub(crate) fn sees_exceptions(&self) -> bool {
        self.float.trapping_math || self.accesses_environment
    }

    /// Obeys one item of an `optimize` attribute, such as `O2` or `no-strict-aliasing`. False if it is none of
    /// the options that a function can have of its own.
    pub(crate) fn optimize(&mut self, item: &str) -> bool {
        let option = item.strip_prefix("-f").or(item.strip_prefix('-')).unwrap_or(item);
        let suffix = option.strip_prefix('O').unwrap_or(option);
        if let Some(level) = Level::named(suffix).filter(|_| !option.is_empty()) {
            self.attributes.level = Some(level);
            self.strict_aliasing &= !matches!(level, Level::O0 | Level::O1);
            return suffix != "fast" || self.optimize("fast-math");
        }
        let (name, is_on) = option.strip_prefix("no-").map_or((option, true), |name| (name, false));
        let hardening = &mut self.attributes.hardening;
        let protector = |kind| Some(if is_on { kind } else { StackProtector::None });
        match name {
            "wrapv" => self.wrapv = is_on,
            "trapv" => {
                (self.attributes.instrumentation.traps_on_overflow, self.wrapv) =
                    (is_on, self.wrapv && !is_on)
            }
            "strict-overflow" => self.wrapv = !is_on,
            "strict-aliasing" => self.strict_aliasing = is_on,
            "math-errno" => self.math_errno = is_on,
            "fp-contract=off" => self.float.contraction = Contraction::Off,
            "fp-contract=on" => self.float.contraction = Contraction::On,
            "fp-contract=fast" => self.float.contraction = Contraction::Fast,
            "stack-protector" => hardening.stack_protector = protector(StackProtector::Buffers),
            "stack-protector-strong" => hardening.stack_protector = protector(StackProtector::Strong),
            "stack-protector-all" => hardening.stack_protector = protector(StackProtector::All),
            "stack-clash-protection" => hardening.stack_clash_protection = Some(is_on),
            _ => {
                self.math_errno = if name == "fast-math" { !is_on } else { self.math_errno };
                return self.float.apply_switch(name, is_on) || self.attributes.switches.apply(option);
            }
        }
        true
    }
}
