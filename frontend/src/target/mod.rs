//! What C means on one machine, beyond the layout of its data: the calling convention, `va_list`, the
//! constraints of inline assembly, and the machine's own builtins.
//!
//! Each target is a folder that implements [`Platform`], and [`platform`] is the only place in the front end
//! that picks among them. A platform only describes. Checking and lowering build the code.

mod assembly;
mod builtin;
mod convention;
mod intrinsic;
mod st231;
mod x86_64;

use psicc_middle::ir::{self, FeatureSet, Target};

pub(crate) use assembly::{AsmSyntax, Constraint, GlobalRegister};
pub(crate) use builtin::{MachineBuiltin, ProcessorTest};
pub(crate) use convention::*;
pub(crate) use intrinsic::*;

use crate::accepted::{Status, attributes, builtins, status_in};
use crate::types::Type;

pub(crate) struct Platform {
    /// Features can give it wider registers.
    usual_convention: fn(FeatureSet) -> &'static dyn Convention,
    /// That of the `ms_abi` attribute.
    microsoft_convention: Option<&'static dyn Convention>,
    pub(crate) variable_arguments: &'static dyn VariableArguments,
    pub(crate) assembly: &'static dyn AsmSyntax,
    /// The machine's builtin of a name, which is given without `__builtin_`.
    pub(crate) builtin: fn(&str) -> Option<MachineBuiltin>,
    /// The names that gcc predefines for types.
    pub(crate) typedefs: &'static [(&'static str, Type)],
    /// The predefined macros that name the machine and its system, as `NAME` or `NAME=VALUE`.
    pub(crate) macros: &'static str,
    /// Those that only the GNU dialects have.
    pub(crate) gnu_macros: &'static str,
    /// Whether a frame starts with its caller's frame pointer, and then its return address.
    pub(crate) has_frame_chain: bool,
    pub(crate) has_square_root: bool,
    /// Whether anything can unwind the stack, as an exception or the cancellation of a thread does.
    pub(crate) has_unwinder: bool,
    /// Whether an atomic object of any size is lock-free as long as it lies within one aligned word.
    pub(crate) has_atomics_within_words: bool,
    /// The attributes that other machines have and this one lacks, separated by blanks.
    pub(crate) lacking_attributes: &'static [(&'static str, Status)],
    /// How the names of its intrinsics begin. No library defines one, so a header must declare it.
    pub(crate) intrinsic_prefixes: &'static [&'static str],
    /// The intrinsic of a name, for a program that has included their header.
    pub(crate) intrinsic: fn(&str) -> Option<&'static dyn IntrinsicFunction>,
    /// The intrinsics that convert a `_Float16` to a `float` and back. Without them it has no such type.
    pub(crate) half_conversions: &'static [&'static str],
    /// Obeys one item of a `target` attribute. False if it has no effect on the code.
    pub(crate) apply_feature: fn(&mut FeatureSet, &str) -> bool,
    /// The macros that tell of features, and whether each is defined with these.
    pub(crate) feature_macros: fn(FeatureSet) -> Vec<(&'static str, bool)>,
    /// Whole words of code that pass their own address as the static chain, and jump to the address that follows
    /// them. Empty if the machine has none.
    pub(crate) trampoline: &'static [u8],
    /// The code of a primitive with these features, unless it is left to a library.
    pub(crate) primitive: fn(Primitive, FeatureSet) -> Option<ir::Asm>,
}

/// An operation that the IR lacks, and that a machine may give as assembly.
#[derive(Clone, Copy)]
pub(crate) enum Primitive {
    /// `__builtin_setjmp`: from the buffer and the frame pointer to an `i32`.
    SetJump { has_shadow_stack: bool },
    /// `__builtin_longjmp` to a buffer.
    LongJump { has_shadow_stack: bool },
    /// From an address, two words that are expected there and two new ones, to the two that were there.
    CompareExchangePair,
    /// From the address of eight spare bytes to an `i32` that stands for the mode that was in force.
    SetRounding(rustc_apfloat::Round),
    /// The same, with such an `i32` as one more input.
    RestoreRounding,
}

impl Platform {
    pub(crate) fn convention(&self, name: ir::Convention, features: FeatureSet) -> &'static dyn Convention {
        self.microsoft_convention
            .filter(|_| name == ir::Convention::Microsoft)
            .unwrap_or_else(|| (self.usual_convention)(features))
    }

    pub(crate) fn has_microsoft_convention(&self) -> bool {
        self.microsoft_convention.is_some()
    }

    /// What becomes of an attribute here, by its plain name.
    pub(crate) fn attribute_status(&self, name: &str) -> Option<Status> {
        let lacking = self.lacking_attributes.iter().find(|row| row.0.split(' ').any(|own| own == name));
        lacking.map(|row| row.1).or_else(|| status_in(attributes::ROWS, name))
    }

    /// The answer to `__has_builtin`.
    pub(crate) fn has_builtin(&self, name: &str) -> bool {
        let is_on = |platform: &Platform| {
            let rest = name.strip_prefix("__builtin_");
            rest.is_some_and(|rest| {
                (platform.builtin)(rest).is_some() || (platform.intrinsic)(name).is_some()
            })
        };
        let is_only_elsewhere = !is_on(self) && Target::ALL.into_iter().map(platform).any(is_on);
        !is_only_elsewhere && builtins::status(name).is_some_and(Status::is_kept)
    }

    /// The answer to `__has_attribute`.
    pub(crate) fn has_attribute(&self, name: &str) -> bool {
        self.attribute_status(attributes::plain_name(name)).is_some_and(Status::is_kept)
    }
}

pub(crate) fn platform(target: Target) -> &'static Platform {
    match target {
        Target::X86_64 => &x86_64::PLATFORM,
        Target::St231 => &st231::PLATFORM,
    }
}
