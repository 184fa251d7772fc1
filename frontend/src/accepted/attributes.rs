//! The attributes, by their names without `gnu::` and without the underscores around them.

use super::{Row, harmless, honoured, idle, refused};

pub const ROWS: &[Row] = &[
    honoured("alias cleanup constructor destructor section used weak", "language/attributes.c"),
    honoured(
        "ifunc visibility weakref retain no_reorder noinit persistent common nocommon copy symver tls_model",
        "language/symbols.sh",
    ),
    honoured("aligned packed", "language/layout.c"),
    honoured("malloc mode transparent_union returns_twice", "language/function-attributes.c"),
    honoured("vector_size", "language/vectors.c"),
    honoured("may_alias", "language/aliasing.c"),
    honoured("gnu_inline", "language/inline.sh"),
    honoured(
        "always_inline noinline noipa flatten cold hot const pure noreturn _Noreturn",
        "language/hints.c",
    ),
    honoured("optimize", "language/function-options.c"),
    honoured(
        "target force_align_arg_pointer no_caller_saved_registers zero_call_used_regs",
        "language/function-settings.c",
    ),
    honoured(
        "patchable_function_entry stack_protect no_stack_protector no_profile_instrument_function",
        "language/function-settings.c",
    ),
    honoured("indirect_branch function_return naked", "language/function-settings.c"),
    honoured(
        "no_sanitize no_sanitize_address no_sanitize_thread no_sanitize_undefined no_address_safety_analysis
        returns_nonnull",
        "sanitizers/flags.sh",
    ),
    honoured("preserve_none", "x86_64/preserve-none.c"),
    honoured("no_instrument_function no_sanitize_coverage", "coverage/hooks.sh"),
    honoured("ms_abi", "language/microsoft-abi.c"),
    honoured("musttail", "language/tail-calls.c"),
    honoured("nothrow", "language/unwinding.c"),
    honoured("uninitialized", "language/automatic-values.c"),
    honoured("alloc_size", "language/object-sizes.c"),
    honoured("deprecated unavailable nodiscard", "warnings/deprecated.c"),
    honoured("error warning", "warnings/marked-calls.c"),
    honoured(
        "access designated_init fallthrough format format_arg nonnull sentinel",
        "warnings/attributes.c",
    ),
    honoured("unused maybe_unused warn_if_not_aligned warn_unused_result", "warnings/attributes.c"),
    harmless(
        "alloc_align assume_aligned leaf reproducible unsequenced",
        "it is a promise of the program's, on which a compiler need not rely",
    ),
    harmless(
        "cdecl fastcall regparm sseregparm stdcall thiscall callee_pop_aggregate_return",
        "gcc too ignores it except on 32-bit x86",
    ),
    harmless("sysv_abi", "it asks for the default"),
    honoured("no_icf noclone", "passes/icf.c"),
    harmless(
        "no_sanitize_memory no_split_stack no_stack_limit",
        "it turns off instrumentation that psicc never adds",
    ),
    honoured("nonstring", "warnings/strings.c"),
    harmless("tainted_args warn_unused", "it bears only on warnings that psicc never gives"),
    honoured("externally_visible", "lto/flags.sh"),
    harmless("artificial", "it only hides an inlined function in a debugger"),
    harmless("noplt", "a call reaches the same function through the PLT"),
    honoured("target_clones", "x86_64/clones.c"),
    idle("simd", "vector variants are never made, and only those of <math.h> are called"),
    honoured("nocf_check indirect_return", "x86_64/branch-tracking.sh"),
    honoured("fentry_name fentry_section", "x86_64/fentry.sh"),
    idle("ms_hook_prologue", "no such prologue is made"),
    honoured("nodirect_extern_access", "x86_64/extern-access.sh"),
    idle("transaction_*", "there is no transactional memory"),
    honoured("ms_struct gcc_struct", "x86_64/microsoft-layout.c"),
    refused("interrupt", "no prologue is made for an interrupt handler"),
    honoured("scalar_storage_order", "language/storage-order.c"),
];

/// `__name__` means `name`.
pub fn plain_name(name: &str) -> &str {
    name.strip_prefix("__").and_then(|name| name.strip_suffix("__")).unwrap_or(name)
}

/// The answer to `__has_c_attribute` for a name without a prefix.
pub fn standard_version(name: &str) -> u32 {
    match plain_name(name) {
        "deprecated" | "fallthrough" | "maybe_unused" | "nodiscard" | "noreturn" | "_Noreturn"
        | "reproducible" | "unsequenced" => 202311,
        _ => 0,
    }
}
