//! The builtins of x86-64: single instructions, and asking what the processor can do.

use crate::target::{MachineBuiltin, ProcessorTest};
use crate::types::{IntKind, Type};

/// In the order of their bits in libgcc's `__cpu_model`.
const FEATURES: &str =
    "cmov mmx popcnt sse sse2 sse3 ssse3 sse4.1 sse4.2 avx avx2 sse4a fma4 xop fma avx512f bmi
bmi2 aes pclmul avx512vl avx512bw avx512dq avx512cd avx512er avx512pf avx512vbmi avx512ifma avx5124vnniw
avx5124fmaps avx512vpopcntdq avx512vbmi2";
/// In the order of their bits in its `__cpu_features2`.
const LATER_FEATURES: &str = "gfni vpclmulqdq avx512vnni avx512bitalg avx512bf16 avx512vp2intersect";

/// The words of `__cpu_model`.
const VENDOR_WORD: u8 = 0;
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
        "cpu_is" => Ask(is_made_by),
        _ => return None,
    })
}

fn supports(feature: &str) -> Option<ProcessorTest> {
    let lists = [("__cpu_model", FEATURE_WORD, FEATURES), ("__cpu_features2", 0, LATER_FEATURES)];
    lists.into_iter().find_map(|(table, word, list)| {
        let mask = 1 << list.split_ascii_whitespace().position(|known| known == feature)?;
        Some(ProcessorTest { table, word, mask, value: mask })
    })
}

fn is_made_by(vendor: &str) -> Option<ProcessorTest> {
    let value = ["intel", "amd"].into_iter().position(|known| known == vendor)? as u32 + 1;
    Some(ProcessorTest { table: "__cpu_model", word: VENDOR_WORD, mask: u32::MAX, value })
}
