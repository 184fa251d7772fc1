# The headers that come with gcc for x86-64.
# needs: readelf objdump
. "$HERE/../driver/inputs/common.sh"
printf '#include <cet.h>\n.text\nf: _CET_ENDBR\n ret\n' > a.S
psicc -fcf-protection -c a.S
readelf -n a.o | grep 'IBT, SHSTK'
objdump -d a.o | grep endbr64
psicc -c a.S
(readelf -n a.o; objdump -d a.o) > found.txt
lacks 'IBT|endbr' found.txt

cat > quad.c <<'END'
#include <quadmath.h>
#include <stdio.h>
int main(void) {
    char text[64];
    quadmath_snprintf(text, sizeof text, "%.30Qf", sqrtq(2));
    puts(text);
    return acosq(-1) != M_PIq || expq(1) != M_Eq || cimagq(csqrtq(-4)) != 2 || !isinfq(FLT128_MAX * 2);
}
END
psicc --run quad.c -lquadmath > found.txt
grep -x 1.414213562373095048801688724210 found.txt

# The names of SSE are free for a program that asks only for MMX.
cat > mmx.c <<'END'
#include <mmintrin.h>
typedef int __m128, __m128i;
static int _mm_movemask_pi8(__m64 a) { return _m_to_int(a); }
static int _mm_mulhi_pu16, _mm_shuffle_pi16, _mm_add_epi8;
int main(void) { return _mm_movemask_pi8(_m_psllwi(_mm_andnot_si64(_mm_set1_pi8(1), _mm_set1_pi16(3)), 1)) != 0x40004; }
END
psicc -O2 -std=c89 -pedantic-errors --run mmx.c
