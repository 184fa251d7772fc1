//! The flags that shape the code and the object file: debugging, linkage, hardening and the processor.

use crate::accepted::{Row, harmless, honoured, idle, refused};

pub(super) const ROWS: &[Row] = &[
    honoured(
        "-g -g0 -g1 -g2 -ggdb -ggdb0 -ggdb1 -ggdb2 -gdwarf -gdwarf-2 -gdwarf-3 -gdwarf-4 -gdwarf-5
        -gline-tables-only -gz -gz=* -g[no-]record-gcc-switches --debug -fdebug-prefix-map=*",
        "driver/debug-flags.sh",
    ),
    honoured("-g3 -ggdb3", "debug/macros.sh"),
    honoured("-g[no-]split-dwarf", "debug/split.sh"),
    honoured("-f[no-]eliminate-unused-debug-types -f[no-]eliminate-unused-debug-symbols", "debug/unused.sh"),
    harmless(
        "-gdwarf32 -gcolumn-info -gno-strict-dwarf
        -gno-pubnames",
        "it asks for what psicc always does",
    ),
    harmless(
        "-gno-column-info -gstrict-dwarf -f[no-]var-tracking* -f[no-]debug-types-section -f[no-]dwarf2-cfi-asm
        -g[no-]variable-location-views -g[no-]statement-frontiers -g[no-]inline-points -g[no-]as-loc*
        -femit-struct-debug-*",
        "it only trades the size of debug information against its detail, and every debugger reads the result",
    ),
    refused("-g*", "debug information is 32-bit DWARF, with no indexes of names"),
    honoured(
        "-f[no-]PIC -f[no-]pic -f[no-]PIE -f[no-]pie -f[no-]plt -ftls-model=* -f[no-]ident -falign-functions=*
        -f[no-]function-sections -f[no-]data-sections -f[no-]asynchronous-unwind-tables -f[no-]unwind-tables
        -f[no-]omit-frame-pointer -m[no-]red-zone -f[no-]stack-protector -fstack-protector-strong
        -fstack-protector-all -f[no-]stack-clash-protection -f[no-]cf-protection -fcf-protection=* --param*
        -march=* -m[no-]popcnt -m[no-]lzcnt -m[no-]abm -m[no-]bmi -m[no-]bmi2 -m[no-]cx16
        -m[no-]soft-float -mhard-float -mcpu=* -f[no-]record-gcc-switches -f[no-]stack-usage",
        "driver/code-flags.sh",
    ),
    honoured(
        "-m[no-]sse3 -m[no-]ssse3 -m[no-]sse4 -m[no-]sse4.1 -m[no-]sse4.2 -m[no-]crc32 -m[no-]avx -m[no-]avx2 -m[no-]fma
        -m[no-]f16c -m[no-]movbe -m[no-]adx -m[no-]aes -m[no-]pclmul -m[no-]sha -m[no-]gfni -m[no-]vaes -m[no-]vpclmulqdq
        -m[no-]avxvnni -m[no-]avx512f -m[no-]avx512vl -m[no-]avx512bw -m[no-]avx512dq -m[no-]avx512cd -m[no-]avx512vbmi
        -m[no-]avx512vbmi2 -m[no-]avx512vnni -m[no-]avx512ifma -m[no-]avx512vpopcntdq -m[no-]avx512bitalg -m[no-]rdrnd
        -m[no-]rdseed -m[no-]rdpid -m[no-]xsave -m[no-]xsaveopt -m[no-]xsavec -m[no-]xsaves -m[no-]fsgsbase -m[no-]prfchw
        -m[no-]clflushopt -m[no-]clwb -m[no-]sahf -mprefer-vector-width=* -mprefer-avx128",
        "x86_64/features.sh",
    ),
    honoured(
        "-m[no-]sse4a -m[no-]fma4 -m[no-]xop -m[no-]rtm -m[no-]waitpkg -m[no-]serialize -m[no-]pku",
        "x86_64/assembly-intrinsics.sh",
    ),
    honoured("-mpc32 -mpc64 -mpc80", "x86_64/x87-precision.c"),
    honoured("-m[no-]ms-bitfields", "x86_64/microsoft-layout.c"),
    honoured("-masm=*", "x86_64/intel-syntax.sh"),
    honoured("-mcmodel=* -mlarge-data-threshold=*", "x86_64/code-models.sh"),
    honoured("-mtune=*", "x86_64/tuning.c"),
    honoured("-mtls-dialect=*", "x86_64/tls-descriptors.sh"),
    honoured("-f[no-]zero-initialized-in-bss", "x86_64/sections.sh"),
    honoured("-mgeneral-regs-only -m[no-]sse -m[no-]sse2 -m[no-]mmx -m[no-]80387", "x86_64/general-registers.sh"),
    honoured("-m[no-]stackrealign -mincoming-stack-boundary=* -mpreferred-stack-boundary=*", "x86_64/realign.sh"),
    honoured(
        "-fzero-call-used-regs=* -fpatchable-function-entry=* -mindirect-branch=* -mfunction-return=*",
        "x86_64/hardening.sh",
    ),
    honoured("-f[no-]profile-generate -fprofile-generate=* -f[no-]profile-use -fprofile-use=*", "driver/code-flags.sh"),
    honoured(
        "-f[no-]sanitize=* -f[no-]sanitize-recover -f[no-]sanitize-recover=* -f[no-]sanitize-trap
        -f[no-]sanitize-trap=* -f[no-]sanitize-undefined-trap-on-error -f[no-]sanitize-address-use-after-scope
        -f[no-]trapv -static-libasan -static-liblsan -static-libtsan -static-libubsan",
        "sanitizers/flags.sh",
    ),
    honoured(
        "--coverage -coverage -f[no-]profile-arcs -f[no-]test-coverage -f[no-]profile-abs-path -fprofile-update=*",
        "coverage/gcov.sh",
    ),
    honoured(
        "-p -pg -f[no-]instrument-functions -finstrument-functions-exclude-file-list=*
        -finstrument-functions-exclude-function-list=* -f[no-]sanitize-coverage=*",
        "coverage/hooks.sh",
    ),
    honoured(
        "-m[no-]fentry -m[no-]record-mcount -m[no-]nop-mcount -mfentry-name=* -mfentry-section=*",
        "x86_64/fentry.sh",
    ),
    honoured("-m[no-]direct-extern-access", "x86_64/extern-access.sh"),
    harmless("-fno-sanitize*", "it turns off a check that psicc never adds"),
    harmless("-f[no-]verbose-asm", "it only adds comments to assembly text"),
    harmless("-f[no-]random-seed*", "the same input always gives the same output"),
    harmless(
        "-f[no-]profile-correction -f[no-]profile-partial-training -f[no-]profile-values
        -fno-branch-probabilities",
        "counts that are a little off change only the speed of the code",
    ),
    idle("-fbranch-probabilities", "a profile is read only for -fprofile-use"),
    harmless(
        "-mtls-direct-seg-refs
        -m64 -mfxsr -mfpmath=sse -mieee-fp -mabi=sysv -mglibc
        -malign-data=abi -malign-double -mlong-double-80 -m128bit-long-double -mfp-ret-in-387
        -fno-stack-check -fstack-check=no -fno-split-stack
        -fno-stack-limit",
        "it asks for what psicc always does",
    ),
    harmless("-mno-fp-ret-in-387", "on x86-64 gcc then refuses a `long double` result, and changes nothing else"),
    harmless("-mregparm=* -m[no-]rtd -m[no-]cld", "gcc too ignores it except on 32-bit x86"),
    harmless(
        "-mfpmath=both -mfpmath=sse,387 -mfpmath=sse+387 -mfpmath=387,sse -mfpmath=387+sse -m[no-]recip -mno-ieee-fp",
        "it gives a permission on which no program can rely",
    ),
    harmless(
        "-mno-avx* -mno-3dnow* -mno-hle -mno-tbm -mno-amx-* -mno-fxsr -mno-shstk
        -mno-cldemote -mno-clzero -mno-enqcmd -mno-hreset -mno-kl -mno-widekl -mno-movdir* -mno-mpx -mno-mwait* -mno-pconfig
        -mno-prefetchwt1 -mno-ptwrite -mno-sgx -mno-tsxldtrk -mno-uintr -mno-wbnoinvd -mno-lwp",
        "psicc never uses those instructions",
    ),
    harmless(
        "-m[no-]omit-leaf-frame-pointer",
        "as with gcc, only a leaf that leaves the stack alone goes without the frame pointer that was asked for",
    ),
    harmless(
        "-mtune-ctrl=* -mbranch-cost=* -m[no-]accumulate-outgoing-args
        -m[no-]push-args -m[no-]inline-all-stringops -m[no-]inline-stringops-dynamically -m[no-]align-stringops
        -mstringop-strategy=* -mmemcpy-strategy=* -mmemset-strategy=* -m[no-]vzeroupper -m[no-]stv
        -m[no-]avx256-split-unaligned-* -m[no-]8bit-idiv -m[no-]skip-rax-setup -m[no-]fancy-math-387 -mmove-max=* -mstore-max=*",
        "it chooses among instructions that do the same",
    ),
    honoured(
        "-m[no-]indirect-branch-register -m[no-]indirect-branch-cs-prefix -mharden-sls=* -fstack-protector-explicit
        -mstack-protector-guard=* -mstack-protector-guard-reg=* -mstack-protector-guard-offset=*
        -mstack-protector-guard-symbol=*",
        "x86_64/kernel-hardening.sh",
    ),
    refused("-mcet-switch -mmanual-endbr -flive-patching*", "psicc cannot harden or patch code in that way"),
    refused("-m32 -mx32 -m16 -miamcu", "the only x86 target is x86-64"),
    refused("-fsanitize* -fasan-* -fharden-* -fstack-check* -fsplit-stack -fstack-limit-*", "psicc cannot add those checks"),
    refused(
        "-fprofile* -fauto-profile* -fcondition-coverage -finstrument-*",
        "psicc does not have that kind of instrumentation",
    ),
    refused(
        "-msse* -mavx* -m3dnow* -mamx-* -mhle -mshstk -mtbm -mcldemote -mclzero -menqcmd -mhreset -mkl
        -mlwp -mmovdir* -mmpx -mmwait* -mpconfig -mprefetchwt1 -mptwrite -msgx -mtsxldtrk -muintr
        -mwbnoinvd -mwidekl",
        "psicc does not have those instructions",
    ),
    refused(
        "-mabi=* -mlong-double-* -m96bit-long-double -mno-align-double -mfpmath=*
        -mmusl -mbionic -muclibc -mandroid -malign-data=* -maddress-mode=* -mveclibabi=*",
        "the ABI is fixed",
    ),
];
