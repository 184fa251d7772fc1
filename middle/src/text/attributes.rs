//! The text of what the source says about functions, loops and symbols.

use super::field::{Field, Writer, records, settings, variants, write_list};
use super::lexer::{Line, Parsed};
use super::names::Names;
use crate::ir::{
    Attributes, CallDiagnostic, Check, FeatureSet, Hooks, Level, Library, LoopHints, Mark, Outcome,
    PatchableEntry, Probe, ProfilerCall, Sanitizers, ScopeFamilies, SourceLocation, StackProtector, Stage,
    Switches, Test, Thunk, TopLevel, ZeroedRegisters,
};

settings! {
    Attributes {
        "level": level,
        "on": switches.on,
        "off": switches.off,
        "library": library,
        "features": features,
        "stack_protector": hardening.stack_protector,
        "stack_clash_protection": hardening.stack_clash_protection,
        "branch_protection": hardening.branch_protection,
        "zeroed_registers": hardening.zeroed_registers,
        "indirect_branch": hardening.indirect_branch,
        "function_return": hardening.function_return,
        "patchable_entry": instrumentation.patchable_entry,
        "unprofiled": instrumentation.is_unprofiled,
        "sanitize": instrumentation.sanitizers,
        "recover": instrumentation.recovering,
        "trap": instrumentation.trapping,
        "trapv": instrumentation.traps_on_overflow,
        "hooks": instrumentation.hooks,
        "realigns_stack": realigns_stack,
        "naked": is_naked,
        "fixed": fixed_registers,
        "unmarked_entry": hardening.has_unmarked_entry,
        "traps_unwind": traps_unwind,
        "profiler_call": profiler_call,
    }
    LoopHints { "unroll": unroll, "independent": is_independent, "scalar": stays_scalar, "within": within_scopes }
    ScopeFamilies { "count": count, "repeated": repeated, "interleaved": interleaved }
}

records! {
    PatchableEntry { count, before }
    ProfilerCall { is_first, is_omitted, is_listed, callee, section }
    CallDiagnostic { is_error, text }
    SourceLocation { path, line, column }
    Check { test, outcome, site }
    Probe { offset, size, align_log2, writes, recovers }
}

variants! {
    Level { "O0": O0, "O1": O1, "O2": O2, "O3": O3, "Os": Os }
    Stage { "lowered": Lowered, "linkable": Linkable, "optimized": Optimized(level) }
    Library { "nothing": Nothing, "all_but": AllBut(names) }
    StackProtector { "none": None, "buffers": Buffers, "strong": Strong, "all": All }
    ZeroedRegisters { "none": None, "some": Some { used, general, arguments } }
    Thunk { "keep": Keep, "shared": Shared, "inline": Inline, "extern": Extern }
    Test {
        "predicate": Predicate, "sum": Sum, "difference": Difference, "product": Product, "advance": Advance,
        "pointer": Pointer { non_null, align_log2, size }
    }
    Outcome { "recover": Recover, "call": Call, "abort": Abort, "trap": Trap }
    Mark { "begin": Begin, "end": End, "line": Line }
    TopLevel { "symbol": Symbol(symbol), "assembly": Assembly(index) }
}

/// Sets of flags, as lists of their names.
macro_rules! flag_sets {
    ($($ty:ty: $what:literal),*) => {$(
        impl Field for $ty {
            fn write(&self, out: &mut Writer) {
                write_list(out, self.iter_names(), |out, (name, _)| out.word(name.to_lowercase()));
            }

            fn read(line: &mut Line, _: &Names) -> Parsed<Self> {
                let mut all = Self::empty();
                line.list("[]", |line| {
                    line.require($what, |word| Self::from_name(&word.to_uppercase())).map(|one| all |= one)
                })?;
                Ok(all)
            }
        }
    )*};
}

flag_sets!(Switches: "a switch", Sanitizers: "a sanitiser", Hooks: "a hook");

impl Field for FeatureSet {
    fn write(&self, out: &mut Writer) {
        write_list(out, out.machine.features_in(*self), |out, feature| out.word(feature.name));
    }

    fn read(line: &mut Line, names: &Names) -> Parsed<Self> {
        let mut all = FeatureSet::EMPTY;
        line.list("[]", |line| {
            line.require("a feature", |word| names.machine.feature(word)).map(|one| all = all.union(one.bit))
        })?;
        Ok(all)
    }
}
