//! The flags that steer the optimiser and the register allocator.

use crate::accepted::{Row, harmless, honoured};

pub(super) const ROWS: &[Row] = &[
    honoured(
        "-O* --optimize -f[no-]inline -f[no-]if-conversion -f[no-]tree-loop-distribute-patterns
        -f[no-]tree-vectorize -f[no-]tree-loop-vectorize -f[no-]vectorize -f[no-]tree-slp-vectorize
        -f[no-]slp-vectorize -f[no-]unroll-loops -f[no-]peel-loops -f[no-]unswitch-loops -f[no-]loop-interchange
        -f[no-]optimize-crc -f[no-]thread-jumps
        -f[no-]optimize-sibling-calls -f[no-]jump-tables -f[no-]shrink-wrap -f[no-]schedule-insns
        -f[no-]modulo-sched",
        "driver/optimiser-flags.sh",
    ),
    honoured("-fphi-placement=* -f[no-]join-set-reuse -f[no-]hide-latency -f[no-]spill-search", "driver/optimiser-flags.sh"),
    honoured(
        "-fregalloc=* -fspill=* -filp-model=* -fbias=* -fconstraints=* -faliasing-form=* -fout-of-ssa=*
        -fmax-regs=*",
        "regalloc/flags.sh",
    ),
    honoured("-fspill-cost=* -fssa-exit=* -fcopy-motion=*", "regalloc/methods.c"),
    honoured("-fliveness=* -f[no-]phi-coalescing -f[no-]share-constants -fpredication=*", "regalloc/methods.c"),
    honoured("-filp-restrict=* -f[no-]ilp-remat -f[no-]ilp-equivalences", "regalloc/optimal.c"),
    harmless(
        "-f[no-]argument-alias -f[no-]argument-noalias* -f[no-]branch-target-load-optimize* -f[no-]btr-bb-exclusive
        -f[no-]check-data-deps -f[no-]eliminate-dwarf2-dups -f[no-]see -f[no-]zee",
        "gcc 12 itself takes it only for the sake of old makefiles",
    ),
    honoured("-f[no-]reorder-blocks-and-partition", "x86_64/cold-parts.sh"),
    honoured("-f[no-]ipa-ra", "x86_64/ipa-ra.c"),
    honoured("-flto -flto=* -fno-lto -f[no-]fat-lto-objects -f[no-]whole-program", "lto/flags.sh"),
    honoured("-flto-incremental=* -fno-lto-incremental", "lto/cache.sh"),
    harmless(
        "-fno-lto* -flto-* -f[no-]use-linker-plugin",
        "it steers how gcc shares out the work of a link, which psicc does in its own way",
    ),
    harmless(
        "-f[no-]aggressive-loop-optimizations -f[no-]align-* -f[no-]auto-inc-dec -f[no-]bit-tests
        -f[no-]branch-count-reg -f[no-]caller-saves -f[no-]code-hoisting -f[no-]combine-stack-adjustments
        -f[no-]compare-elim -f[no-]conserve-stack -f[no-]cprop-registers -f[no-]crossjumping -f[no-]cse-*
        -f[no-]dce -f[no-]defer-pop -f[no-]delayed-branch -f[no-]dse -f[no-]early-inlining
        -f[no-]expensive-optimizations -f[no-]force-addr -f[no-]forward-propagate -f[no-]function-cse
        -f[no-]gcse* -f[no-]graphite* -f[no-]guess-branch-probability -f[no-]hoist-adjacent-loads
        -f[no-]if-conversion2 -f[no-]indirect-inlining -f[no-]inline-* -f[no-]ipa-* -f[no-]ira-*
        -f[no-]isolate-erroneous-paths-* -f[no-]ivopts -f[no-]limit-function-alignment
        -f[no-]live-range-shrinkage -f[no-]loop-* -f[no-]lra-remat -f[no-]modulo-sched-* -f[no-]move-loop-*
        -f[no-]optimize-register-move -f[no-]optimize-strlen -f[no-]partial-inlining -f[no-]peephole*
        -f[no-]predictive-commoning -f[no-]prefetch-loop-arrays -f[no-]printf-return-value -f[no-]ree
        -f[no-]regmove -f[no-]rename-registers -f[no-]reorder-* -f[no-]rerun-* -f[no-]reschedule-*
        -f[no-]sched-* -f[no-]sched2-* -f[no-]schedule-fusion -f[no-]schedule-insns2 -f[no-]section-anchors
        -f[no-]sel-sched-* -f[no-]selective-scheduling* -f[no-]shrink-wrap-separate -fsimd-cost-model=*
        -f[no-]split-ivs-in-unroller -f[no-]split-loops -f[no-]split-paths -f[no-]split-wide-types*
        -f[no-]ssa-backprop -f[no-]ssa-phiopt -f[no-]stdarg-opt -f[no-]store-merging -f[no-]strength-reduce
        -f[no-]tracer -f[no-]tree-* -f[no-]unroll-* -f[no-]unsafe-loop-optimizations
        -f[no-]variable-expansion-in-unroller -f[no-]vect-cost-model* -f[no-]version-loops-for-strides
        -f[no-]vpt -f[no-]web",
        "it steers a pass of gcc's optimiser, and so changes only the speed and size of the code",
    ),
];
