//! The flags that psicc takes without acting on them, and why it refuses the rest.
//!
//! A flag is here if it only tunes gcc's optimiser or messages, gives a permission that need not
//! be used, or asks for what psicc always does. One that promises something else is refused.

/// `-fNAME` and `-fno-NAME`, with or without `=VALUE`. A `*` ends a family. The last line is for
/// C++, whose flags mixed projects give to every file.
const SWITCHES: &str = "aggressive-loop-optimizations align-* associative-math branch-count-reg caller-saves
    code-hoisting conserve-stack cprop-registers crossjumping cse-* cx-limited-range dce defer-pop
    devirtualize* diagnostics-* dollars-in-identifiers dse early-inlining eliminate-unused-debug-*
    excess-precision exceptions expensive-optimizations fat-lto-objects finite-loops finite-math-only
    forward-propagate fp-contract gcse* guess-branch-probability indirect-inlining inline* ipa-* ira-*
    isolate-erroneous-paths-* ivopts lifetime-dse live-range-shrinkage loop-* lto* merge-* message-length
    modulo-sched* move-loop-* optimize-strlen partial-inlining pch-preprocess peephole*
    predictive-commoning prefetch-loop-arrays random-seed reciprocal-math record-gcc-switches
    rename-registers reorder-* rerun-cse-after-loop sched-* schedule-insns2 semantic-interposition show-column
    signed-zeros split-loops split-paths split-wide-types store-merging strength-reduce strict-flex-arrays
    tabstop tracer track-macro-expansion trapping-math tree-* unit-at-a-time unroll-*
    unsafe-math-optimizations use-linker-plugin var-tracking* vect-cost-model
    verbose-asm web working-directory delete-null-pointer-checks allow-store-data-races
    branch-probabilities profile-correction profile-partial-training profile-values
    debug-types-section dwarf2-cfi-asm float-store force-addr
    visibility-inlines-hidden rtti permissive threadsafe-statics use-cxa-atexit";

/// Taken as written: the opposite, or another value, would be a promise.
const EXACT: &str = "-pipe -m64 -mmmx -msse -msse2 -mfxsr -mfpmath=sse -m80387 -mhard-float -mieee-fp
    -mabi=sysv -momit-leaf-frame-pointer -mno-omit-leaf-frame-pointer -mtls-dialect=gnu -mno-ms-bitfields
    -mno-sse3 -mno-ssse3 -mno-sse4* -mno-avx* -mno-fma* -mno-aes -mno-pclmul -mno-sha -mno-f16c -mno-movbe
    -mprefer-vector-width=* -mbranch-cost=* -maccumulate-outgoing-args -minline-all-stringops
    -ftrivial-auto-var-init=uninitialized -fzero-call-used-regs=skip -gdwarf32
    -fprofile-update=single -fprofile-update=prefer-atomic
    -mvzeroupper -mno-vzeroupper -mcx16 -fasm -fsigned-bitfields -fno-unsigned-bitfields
    -fno-trapv -fno-openmp -fno-rounding-math -fno-signaling-nans -fno-short-wchar
    -fno-stack-check -fno-split-stack -fno-non-call-exceptions -fno-profile-arcs -fno-test-coverage
    -fno-pack-struct -fzero-initialized-in-bss -ftoplevel-reorder -fextended-identifiers
    -finput-charset=UTF-8 -finput-charset=utf-8 -fexec-charset=UTF-8 -fexec-charset=utf-8
    -gz -gz=none -gz=zlib -gcolumn-info -gno-column-info -gstrict-dwarf -gno-strict-dwarf
    -grecord-gcc-switches -gno-record-gcc-switches -gno-split-dwarf -no-canonical-prefixes -static-libstdc++";

/// What people ask for and psicc cannot do, by the start of the flag.
const REFUSED: &[(&[&str], &str)] = &[
    (&["-m32", "-mx32", "-m16"], "the only x86 target is x86-64"),
    (&["-fsanitize"], "there are no sanitizers"),
    (&["-fopenmp", "-fopenacc"], "there is no OpenMP or OpenACC"),
    (
        &["-pg", "--coverage", "-fprofile-", "-ftest-coverage", "-finstrument-"],
        "the only instrumentation is -fprofile-generate",
    ),
    (&["-msse", "-mssse", "-mavx", "-mfma", "-maes", "-mpclmul", "-msha"], "vector instructions end at SSE2"),
    (&["-mno-sse", "-mgeneral-regs-only", "-msoft-float"], "SSE registers are always used"),
    (&["-ftrapv"], "signed overflow cannot trap"),
];

/// gcc's warnings that psicc may not give. Turning one on asks for help that may not come,
/// but takes nothing from the program, and makefiles name them without asking first.
const OTHER_WARNINGS: &str = include_str!("other_warnings.txt");

fn lists(list: &str, name: &str) -> bool {
    list.split_ascii_whitespace()
        .any(|entry| entry.strip_suffix('*').map_or(entry == name, |family| name.starts_with(family)))
}

/// Passes a flag that no stage knows if it is harmless.
pub(super) fn check(flag: &str) -> Result<(), String> {
    let name = flag.split('=').next().unwrap_or(flag);
    let is_harmless = match flag.strip_prefix("-Werror=").or(flag.strip_prefix("-W")) {
        // As in gcc, any warning may be turned off.
        Some(warning) => {
            warning.starts_with("no-") || lists(OTHER_WARNINGS, warning.split('=').next().unwrap_or(warning))
        }
        None => {
            let switch = name.strip_prefix("-fno-").or(name.strip_prefix("-f"));
            switch.is_some_and(|switch| lists(SWITCHES, switch))
                || lists(EXACT, flag)
                || matches!(name, "-mtune" | "-fno-sanitize")
        }
    };
    if is_harmless {
        return Ok(());
    }
    match REFUSED.iter().find(|(starts, _)| starts.iter().any(|start| flag.starts_with(start))) {
        Some((_, reason)) => Err(format!("'{flag}' is not supported: {reason}")),
        None => Err(format!("unrecognized command-line option '{flag}'")),
    }
}
