/* Bit utilities (C23 7.18): the C library's, if it has them. */
#if __STDC_HOSTED__ && __has_include_next(<stdbit.h>)
#include_next <stdbit.h>
#elif !defined __STDC_VERSION_STDBIT_H__
#define __STDC_VERSION_STDBIT_H__ 202311L

#include <stddef.h>
#include <stdint.h>

#define __STDC_ENDIAN_LITTLE__ __ORDER_LITTLE_ENDIAN__
#define __STDC_ENDIAN_BIG__ __ORDER_BIG_ENDIAN__
#define __STDC_ENDIAN_NATIVE__ __BYTE_ORDER__

/* Each operation is written once, for a value `x` of any unsigned type, which it evaluates once. */
#define __STDBIT(x, result) __extension__({ \
    __auto_type __bits = (x); \
    enum { __width = __builtin_popcountg((__typeof__(__bits))-1) }; \
    result; })
#define __STDBIT_NOT(x) __extension__({ __auto_type __given = (x); (__typeof__(__given))~__given; })

#define stdc_count_ones(x) ((unsigned)__builtin_popcountg(x))
#define stdc_leading_zeros(x) __STDBIT(x, (unsigned)__builtin_clzg(__bits, __width))
#define stdc_trailing_zeros(x) __STDBIT(x, (unsigned)__builtin_ctzg(__bits, __width))
#define stdc_first_leading_one(x) (__builtin_clzg(x, -1) + 1U)
#define stdc_first_trailing_one(x) (__builtin_ctzg(x, -1) + 1U)
#define stdc_count_zeros(x) stdc_count_ones(__STDBIT_NOT(x))
#define stdc_leading_ones(x) stdc_leading_zeros(__STDBIT_NOT(x))
#define stdc_trailing_ones(x) stdc_trailing_zeros(__STDBIT_NOT(x))
#define stdc_first_leading_zero(x) stdc_first_leading_one(__STDBIT_NOT(x))
#define stdc_first_trailing_zero(x) stdc_first_trailing_one(__STDBIT_NOT(x))
#define stdc_has_single_bit(x) ((_Bool)(__builtin_popcountg(x) == 1))
#define stdc_bit_width(x) __STDBIT(x, (unsigned)(__width - __builtin_clzg(__bits, __width)))
#define stdc_bit_floor(x) __STDBIT(x, \
    (__typeof__(__bits))(__bits ? (__typeof__(__bits))1 << (__width - 1 - __builtin_clzg(__bits)) : 0))
#define stdc_bit_ceil(x) __STDBIT(x, (__typeof__(__bits))(__bits <= 1 ? 1 \
    : (__typeof__(__bits))2 << (__width - 1 - __builtin_clzg((__typeof__(__bits))(__bits - 1)))))

#define __STDBIT_FUNCTION(result, name, suffix, type) \
    static __inline__ result(type) name##suffix(type __value) { return name(__value); }
#define __STDBIT_FUNCTIONS(result, name) \
    __STDBIT_FUNCTION(result, name, _uc, unsigned char) \
    __STDBIT_FUNCTION(result, name, _us, unsigned short) \
    __STDBIT_FUNCTION(result, name, _ui, unsigned) \
    __STDBIT_FUNCTION(result, name, _ul, unsigned long) \
    __STDBIT_FUNCTION(result, name, _ull, unsigned long long)
#define __STDBIT_COUNT(type) unsigned
#define __STDBIT_TRUTH(type) _Bool
#define __STDBIT_SAME(type) type

__STDBIT_FUNCTIONS(__STDBIT_COUNT, stdc_leading_zeros)
__STDBIT_FUNCTIONS(__STDBIT_COUNT, stdc_leading_ones)
__STDBIT_FUNCTIONS(__STDBIT_COUNT, stdc_trailing_zeros)
__STDBIT_FUNCTIONS(__STDBIT_COUNT, stdc_trailing_ones)
__STDBIT_FUNCTIONS(__STDBIT_COUNT, stdc_first_leading_zero)
__STDBIT_FUNCTIONS(__STDBIT_COUNT, stdc_first_leading_one)
__STDBIT_FUNCTIONS(__STDBIT_COUNT, stdc_first_trailing_zero)
__STDBIT_FUNCTIONS(__STDBIT_COUNT, stdc_first_trailing_one)
__STDBIT_FUNCTIONS(__STDBIT_COUNT, stdc_count_zeros)
__STDBIT_FUNCTIONS(__STDBIT_COUNT, stdc_count_ones)
__STDBIT_FUNCTIONS(__STDBIT_COUNT, stdc_bit_width)
__STDBIT_FUNCTIONS(__STDBIT_TRUTH, stdc_has_single_bit)
__STDBIT_FUNCTIONS(__STDBIT_SAME, stdc_bit_floor)
__STDBIT_FUNCTIONS(__STDBIT_SAME, stdc_bit_ceil)

#endif
