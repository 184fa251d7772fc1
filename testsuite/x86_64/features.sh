# The flags that choose instructions: their macros, their errors, and that nothing newer appears without them.
# needs: gcc
macros() { "$@" -E -dM -x c /dev/null | grep -E ' __(SSS?E[0-9]|AVX|FMA_|F16C|BMI|ADX|AES|PCLMUL|SHA|GFNI|VAES|VPCL|MOVBE|CRC32|RD[RSP]|XSAVE|FSGS|PRFCHW|CL[FW]|LAHF|POPCNT|LZCNT|FP_FAST_FMAF? )' | sort; }
for flags in -msse3 -mssse3 -msse4 -msse4.1 -msse4.2 -mcrc32 -mavx -mavx2 -mfma -mf16c -mmovbe -madx -maes -mpclmul -msha \
    -mgfni -mvaes -mvpclmulqdq -mavxvnni -mavx512f -mavx512vl -mavx512bw -mavx512dq -mavx512cd \
    -mavx512vbmi -mavx512vbmi2 -mavx512vnni -mavx512ifma -mavx512vpopcntdq -mavx512bitalg -mrdrnd -mrdseed \
    -mrdpid -mxsave -mxsaveopt -mxsavec -mxsaves -mfsgsbase -mprfchw -mclflushopt -mclwb -msahf -march=x86-64-v{2,3,4} -march=haswell \
    -march=skylake-avx512 -march=icelake-server '-march=x86-64-v4 -mno-avx2' '-mno-fma -march=x86-64-v3'; do
    diff <(macros gcc $flags) <(macros psicc $flags)
done

cat > use.c <<'END'
#include <immintrin.h>
__m128i shuffle(__m128i a) { return _mm_shuffle_epi8(a, a); }
__attribute__((target("avx512f"))) __m128i least(__m128i a) { return _mm_mask_min_epi8(a, 1, a, a); }
END
if psicc -c use.c 2> errors; then exit 1; fi
grep -q "'_mm_shuffle_epi8' needs '-mssse3'" errors
grep -q "'_mm_mask_min_epi8' needs '-mavx512bw -mavx512vl'" errors
psicc -c use.c -march=x86-64-v4

cat > mixed.c <<'END'
#include <string.h>
typedef int wide __attribute__((vector_size(32)));
void plain(wide *p) { p[0] *= p[1]; memcpy(p + 2, p + 8, 128); }
__attribute__((target("avx2"))) void asked(wide *p) { p[0] *= p[1]; }
END
psicc -O3 -S mixed.c
sed -n '/^plain:/,/ret/p' mixed.s > plain.s
if grep -E 'ymm|pmulld|\sv[a-z]' plain.s; then exit 1; fi
sed -n '/^asked:/,/ret/p' mixed.s | grep -q 'vpmulld.*ymm'

copies_with() { psicc -O2 -S -o - mixed.c -march=x86-64-v4 $1 | sed -n '/^plain:/,/ret/p' | grep movups | tail -1 | grep -q "$2"; }
copies_with '' ymm
copies_with -mprefer-vector-width=512 zmm
copies_with -mprefer-vector-width=128 xmm
copies_with -mprefer-avx128 xmm
