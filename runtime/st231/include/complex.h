/* Complex numbers. */
#ifndef _COMPLEX_H
#define _COMPLEX_H

#define complex _Complex
#define _Complex_I (__extension__ 1.0iF)
#define I _Complex_I

#define CMPLX(x, y) __builtin_complex((double)(x), (double)(y))
#define CMPLXF(x, y) __builtin_complex((float)(x), (float)(y))
#define CMPLXL(x, y) __builtin_complex((long double)(x), (long double)(y))

#define __COMPLEX_FUNCTIONS(T, Z, S) \
    T creal##S(Z), cimag##S(Z), cabs##S(Z), carg##S(Z); \
    Z conj##S(Z), cproj##S(Z), cexp##S(Z), clog##S(Z), csqrt##S(Z), cpow##S(Z, Z); \
    Z csin##S(Z), ccos##S(Z), ctan##S(Z), casin##S(Z), cacos##S(Z), catan##S(Z); \
    Z csinh##S(Z), ccosh##S(Z), ctanh##S(Z), casinh##S(Z), cacosh##S(Z), catanh##S(Z);

__COMPLEX_FUNCTIONS(double, double _Complex, )
__COMPLEX_FUNCTIONS(float, float _Complex, f)
__COMPLEX_FUNCTIONS(long double, long double _Complex, l)

#endif
