//! The builtins of x86-64: single instructions, and asking what the processor can do.

use crate::target::{MachineBuiltin, ProcessorTest};
use crate::types::{IntKind, Type};

/// In the order of their bits in libgcc's `__cpu_model`.
const FEATURES: &str =
    "cmov mmx popcnt sse sse2 sse3 ssse3 sse4.1 sse4.2 avx avx2 sse4a fma4 xop fma avx512f bmi
bmi2 aes pclmul avx512vl avx512bw avx512dq avx512cd avx512er avx512pf avx512vbmi avx512ifma avx5124vnniw
avx5124fmaps avx512vpopcntdq avx512vbmi2";
/// In the order of their bits in its `__cpu_features2`.
const LATER_FEATURES: &str = "gfni vpclmulqdq avx512vnni avx512bitalg avx512bf16 avx512vp2intersect 3dnow 3dnowp adx abm
cldemote clflushopt clwb clzero cmpxchg16b cmpxchg8b enqcmd f16c fsgsbase fxsave hle ibt lahf_lm lm lwp lzcnt movbe
movdir64b movdiri mwaitx osxsave pconfig pku prefetchwt1 prfchw ptwrite rdpid rdrnd rdseed rtm serialize sgx sha shstk
tbm tsxldtrk vaes waitpkg wbnoinvd xsave xsavec xsaveopt xsaves amx-tile amx-int8 amx-bf16 uintr hreset kl aeskle widekl
avxvnni avx512fp16 x86-64 x86-64-v2 x86-64-v3 x86-64-v4";

/// For the first words of `__cpu_model`, which are the maker, the family and the model: the names of the values from 1 on.
const PROCESSORS: [&str; 3] = [
    "intel amd",
    "bonnell core2 corei7 amdfam10h amdfam15h silvermont knl btver1 btver2 amdfam17h knm goldmont goldmont-plus tremont
    amdfam19h",
    "nehalem westmere sandybridge barcelona shanghai istanbul bdver1 bdver2 bdver3 bdver4 znver1 ivybridge haswell
    broadwell skylake skylake-avx512 cannonlake icelake-client icelake-server znver2 cascadelake tigerlake cooperlake
    sapphirerapids alderlake znver3 rocketlake",
];

const FEATURE_WORD: u8 = 3;

pub(super) fn named(name: &str) -> Option<MachineBuiltin> {
    use MachineBuiltin::*;
    let barrier = |template| Assembly { template, clobbers: "memory", output: None };
    let reading = |template, clobbers, ty| Assembly { template, clobbers, output: Some(("=a", ty)) };
    Some(match name {
        "ia32_pause" => barrier("pause"),
        "ia32_lfence" => barrier("lfence"),
        "ia32_mfence" => barrier("mfence"),
        "ia32_sfence" => barrier("sfence"),
        "ia32_emms" => barrier("emms"),
        "debugtrap" => barrier("int3"),
        "ia32_rdtsc" => {
            reading("rdtsc; shlq $32, %%rdx; orq %%rdx, %%rax", "rdx", Type::integer(IntKind::ULongLong))
        }
        "thread_pointer" => reading("movq %%fs:0, %%rax", "", Type::NULLPTR),
        "speculation_safe_value" => SpeculationBarrier("lfence"),
        "unwind_init" => SaveRegisters("rbx r12 r13 r14 r15"),
        // The saved frame pointer and the return address lie below the caller's stack pointer.
        "dwarf_cfa" => AboveFrame(2),
        "cpu_init" => Call("__cpu_indicator_init"),
        "cpu_supports" => Ask(supports),
        "cpu_is" => Ask(is_processor),
        _ => return None,
    })
}

fn supports(feature: &str) -> Option<ProcessorTest> {
    let lists = [("__cpu_model", FEATURE_WORD, FEATURES), ("__cpu_features2", 0, LATER_FEATURES)];
    lists.into_iter().find_map(|(table, word, list)| {
        let bit = list.split_ascii_whitespace().position(|known| known == feature)?;
        let mask = 1 << (bit % 32);
        Some(ProcessorTest { table, word: word + bit as u8 / 32, mask, value: mask })
    })
}

fn is_processor(name: &str) -> Option<ProcessorTest> {
    let aliases = [("atom", "bonnell"), ("slm", "silvermont")];
    let name = aliases.into_iter().find(|alias| alias.0 == name).map_or(name, |alias| alias.1);
    PROCESSORS.into_iter().zip(0..).find_map(|(list, word)| {
        let value = list.split_ascii_whitespace().position(|known| known == name)? as u32 + 1;
        Some(ProcessorTest { table: "__cpu_model", word, mask: u32::MAX, value })
    })
}
