# The intrinsics that few processors can run make the same instruction as gcc's, with the operands in the same order.
# needs: gcc
{
    echo '#include <x86intrin.h>'
    define() { echo "$1 of$2($1 a, $1 b, $1 c) { return $2($3); }"; }
    for stem in macc msub nmacc nmsub maddsub msubadd; do
        define __m128 _mm_${stem}_ps a,b,c
        define __m256d _mm256_${stem}_pd a,b,c
    done
    for name in macc{,s}{d_epi16,lo_epi32,hi_epi32} madd{,s}d_epi16 cmov_si128 perm_epi8; do
        define __m128i _mm_$name a,b,c
    done
    for name in {rot,shl,sha}_epi{8,16,32,64} com{lt,le,ge}_ep{i,u}{8,16,32,64} {extract,insert}_si64; do
        define __m128i _mm_$name a,b
    done
    for name in hadd{w,d,q}_ep{i,u}8 hadd{d,q}_ep{i,u}16 haddq_ep{i,u}32 hsub{w_epi8,d_epi16,q_epi32}; do
        define __m128i _mm_$name a
    done
    define __m256 _mm256_frcz_ps a
    define __m128d _mm_permute2_pd 'a, b, (__m128i)c, 3'
} > vectors.c
instructions() { objdump -d --no-show-raw-insn "$1" | grep xmm\\\|ymm | cut -f2; }
gcc -O2 -mxop -c vectors.c -o expected.o
for syntax in att intel; do
    psicc -O2 -msse4a -mfma4 -mxop -masm=$syntax -c vectors.c
    diff <(instructions expected.o) <(instructions vectors.o)
done

cat > system.c <<'END'
#include <immintrin.h>
int f(void *p) {
  if (_xbegin() == _XBEGIN_STARTED && _xtest()) _xabort(7);
  _xend(), _serialize(), _umonitor(p), _wrpkru(_rdpkru_u32());
  return _tpause(0, 100) + _umwait(1, 200);
}
END
psicc -c system.c -mrtm -mwaitpkg -mserialize -mpku
test "$(objdump -d system.o | grep -cwE 'xbegin|xtest|xabort|xend|serialize|umonitor|wrpkru|rdpkru|tpause|umwait')" = 10
if psicc -c system.c -mno-rtm -mno-waitpkg -mno-serialize -mno-pku -mno-xop -mno-fma4 -mno-sse4a; then exit 1; fi
