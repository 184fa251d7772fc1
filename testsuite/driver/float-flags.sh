# The floating-point flags tell the program what they promise, as gcc's do.
. "$HERE/inputs/effects.sh"
unit ''
for flag in -ffast-math -Ofast '-fp-model fast'; do asserts '__FAST_MATH__ && __FINITE_MATH_ONLY__ && !__GCC_IEC_559' $flag; done
asserts __NO_MATH_ERRNO__ -fno-math-errno
asserts __NO_TRAPPING_MATH__ -fno-trapping-math
for flag in -frounding-math '-fp-model strict' -fp-model=strict; do asserts __ROUNDING_MATH__ $flag; done
asserts __SUPPORT_SNAN__ -fsignaling-nans
asserts __FINITE_MATH_ONLY__ -ffinite-math-only
asserts __NO_SIGNED_ZEROS__ -fno-signed-zeros
asserts __ASSOCIATIVE_MATH__ -fassociative-math -fno-signed-zeros -fno-trapping-math
asserts __RECIPROCAL_MATH__ -freciprocal-math
asserts '__ASSOCIATIVE_MATH__ && !__FINITE_MATH_ONLY__' -funsafe-math-optimizations
asserts '!__GCC_IEC_559_COMPLEX' -fcx-limited-range
asserts 'sizeof 1.0 == 4 && sizeof __DBL_MAX__ == 8' -fsingle-precision-constant

base='-O2 -S'
unit 'double f(void) { return 1.0 / 3; }'
adds divsd -fp-model strict
unit '_Complex double f(_Complex double a, _Complex double b) { return a * b; }'
drops __muldc3 -fcx-limited-range

# As with gcc, a program that is linked for fast mathematics has no subnormal numbers.
unit 'volatile float least = __FLT_MIN__; int main(void) { least /= 2; least *= 2; return least == 0; }'
psicc --run unit.c
exits 1 psicc -ffast-math --run unit.c
