//! The flags that change what a program means.

use crate::accepted::{Row, harmless, honoured, refused};

pub(super) const ROWS: &[Row] = &[
    honoured(
        "-std=* --std* -ansi --ansi -f[no-]asm -f[no-]gnu89-inline -f[no-]ms-extensions -f[no-]signed-char
        -f[no-]unsigned-char -f[no-]signed-bitfields -f[no-]unsigned-bitfields -f[no-]short-enums
        -f[no-]short-wchar -f[no-]pack-struct -fpack-struct=* -f[no-]hosted -f[no-]freestanding -f[no-]builtin
        -fno-builtin-* -f[no-]common -fvisibility=* -f[no-]wrapv -f[no-]strict-overflow -f[no-]strict-aliasing
        -f[no-]strict-flex-arrays -fstrict-flex-arrays=* -f[no-]exceptions -ftrivial-auto-var-init=*
        -f[no-]toplevel-reorder -f[no-]unit-at-a-time -f[no-]keep-inline-functions -f[no-]keep-static-functions
        -f[no-]delete-null-pointer-checks",
        "driver/language-flags.sh",
    ),
    honoured(
        "-f[no-]fast-math -f[no-]math-errno -f[no-]trapping-math -f[no-]rounding-math -f[no-]signaling-nans
        -f[no-]finite-math-only -f[no-]signed-zeros -f[no-]associative-math -f[no-]reciprocal-math
        -f[no-]unsafe-math-optimizations -f[no-]cx-limited-range -f[no-]single-precision-constant -fp-model*",
        "driver/float-flags.sh",
    ),
    honoured("-ffp-contract=*", "x86_64/contraction.c"),
    harmless(
        "-f[no-]float-store -f[no-]excess-precision* -fpermitted-flt-eval-methods=*",
        "no value is ever held with more precision than its type has",
    ),
    harmless(
        "-f[no-]cx-fortran-rules -f[no-]allow-store-data-races -f[no-]finite-loops -f[no-]merge-*
        -f[no-]semantic-interposition -ffp-int-builtin-inexact -fno-keep-static-consts",
        "it gives or takes back a permission on which no valid program can rely",
    ),
    harmless(
        "-fno-openacc -fno-gnu-tm
        -fno-plan9-extensions -fno-cond-mismatch -fno-leading-underscore
        -fno-strict-volatile-bitfields -freg-struct-return -fno-pcc-struct-return
        -fkeep-static-consts -fsync-libcalls -fstack-reuse=all -ftrampolines",
        "it asks for what psicc always does",
    ),
    harmless(
        "-f[no-]rtti -f[no-]permissive -f[no-]threadsafe-statics -f[no-]use-cxa-atexit -f[no-]gnu-unique
        -f[no-]visibility-inlines-hidden -f[no-]lifetime-dse* -f[no-]devirtualize* -f[no-]check-new
        -f[no-]strict-enums -f[no-]allocation-dce -f[no-]delete-dead-exceptions -fabi-version=*",
        "it concerns C++, and projects in both languages give it to every file",
    ),
    harmless("-f[no-]inline-atomics", "an atomic operation means the same as an instruction and as a call"),
    honoured("-f[no-]lax-vector-conversions", "language/lax-vectors.c"),
    harmless("-f[no-]bounds-check", "it concerns Fortran, and projects in both languages give it to every file"),
    honoured("-fsso-struct=*", "language/storage-order.c"),
    honoured("-ffixed-rbx -ffixed-r12 -ffixed-r13 -ffixed-r14 -ffixed-r15", "language/global-registers.c"),
    honoured("-f[no-]openmp -f[no-]openmp-simd", "openmp/flags.sh"),
    refused("-fopenmp* -fopenacc* -foffload*", "there is no OpenACC, and nothing runs on another device"),
    honoured("-f[no-]non-call-exceptions", "x86_64/non-call-exceptions.c"),
    refused("-fwrapv-pointer", "it cannot be had alone; -fno-strict-overflow includes it"),
    refused(
        "-fplan9-extensions -fcond-mismatch -fgnu-tm -fgimple
        -fallow-parameterless-variadic-functions -fstrict-volatile-bitfields -fno-fp-int-builtin-inexact
        -fstack-reuse=* -funconstrained-commons",
        "psicc does not have that dialect",
    ),
    refused(
        "-fpcc-struct-return -fno-reg-struct-return -fleading-underscore -fcall-saved-* -fcall-used-* -ffixed-*",
        "the ABI is fixed",
    ),
];
