//! C on the ST231.

mod assembly;
mod builtins;
mod convention;

use super::Platform;
use crate::accepted::Status;

const OF_X86: Status = Status::Idle { because: "the ST231 has no such feature" };

pub(super) static PLATFORM: Platform = Platform {
    usual_convention: |_| &convention::Slots,
    microsoft_convention: None,
    variable_arguments: &convention::Slots,
    assembly: &assembly::Syntax,
    builtin: builtins::named,
    typedefs: &[],
    macros: "__st231__ __ST231__ __ST200__ __ILP32__ _ILP32 __BIGGEST_ALIGNMENT__=8
        __SIZEOF_LONG_DOUBLE__=8 __BITINT_MAXWIDTH__=64",
    gnu_macros: "",
    has_frame_chain: false,
    has_square_root: false,
    has_unwinder: false,
    has_atomics_within_words: false,
    lacking_attributes: &[
        ("naked", Status::Refused { because: "every function for the ST231 gets a prologue" }),
        ("ms_abi preserve_none", Status::Refused { because: "the ST231 has one calling convention" }),
        ("ifunc", Status::Refused { because: "the ST231 has no dynamic loader" }),
        (
            "target target_clones force_align_arg_pointer no_caller_saved_registers zero_call_used_regs",
            OF_X86,
        ),
        ("patchable_function_entry stack_protect indirect_branch function_return", OF_X86),
        ("nocf_check indirect_return nodirect_extern_access fentry_name fentry_section", OF_X86),
    ],
    intrinsic_prefixes: &[],
    intrinsic: |_| None,
    half_conversions: &[],
    apply_feature: |_, _| false,
    feature_macros: |_| Vec::new(),
    trampoline: &[],
    primitive: |_, _| None,
};
