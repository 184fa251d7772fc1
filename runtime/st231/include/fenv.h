/* The floating-point environment, which has one rounding mode and no exceptions. */
#ifndef _FENV_H
#define _FENV_H

typedef int fenv_t, fexcept_t;

#define FE_TONEAREST 0
#define FE_ALL_EXCEPT 0

static __inline__ int fegetround(void) {
    return FE_TONEAREST;
}

static __inline__ int fesetround(int __mode) {
    return __mode != FE_TONEAREST;
}

static __inline__ int feclearexcept(int __exceptions) {
    return __exceptions != 0;
}

static __inline__ int feraiseexcept(int __exceptions) {
    return __exceptions != 0;
}

static __inline__ int fetestexcept(int __exceptions) {
    return __exceptions & FE_ALL_EXCEPT;
}

#endif
