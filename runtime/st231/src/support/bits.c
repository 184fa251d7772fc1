/* Counting bits, and the 64-bit multiplication and shifts, from 32-bit operations. */
#include "../internal.h"

static inline uint32_t high(uint64_t value) {
    return (uint32_t)(value >> 32);
}

static inline uint64_t pair(uint32_t high_word, uint32_t low_word) {
    return (uint64_t)high_word << 32 | low_word;
}

int __popcountsi2(uint32_t x) {
    x -= x >> 1 & 0x55555555;
    x = (x & 0x33333333) + (x >> 2 & 0x33333333);
    return ((x + (x >> 4)) & 0x0f0f0f0f) * 0x01010101 >> 24;
}

int __paritysi2(uint32_t x) {
    return __popcountsi2(x) & 1;
}

int __ctzsi2(uint32_t x) {
    return x ? 31 - __builtin_clz(x & -x) : 32;
}

int __popcountdi2(uint64_t x) {
    return __popcountsi2(high(x)) + __popcountsi2((uint32_t)x);
}

int __ctzdi2(uint64_t x) {
    return (uint32_t)x ? __ctzsi2((uint32_t)x) : 32 + __ctzsi2(high(x));
}

int __clzdi2(uint64_t x) {
    return x ? leading_zeros_64(x) : 64;
}

uint64_t __muldi3(uint64_t a, uint64_t b) {
    return (uint64_t)(uint32_t)a * (uint32_t)b + pair(high(a) * (uint32_t)b + high(b) * (uint32_t)a, 0);
}

/* The bits that cross between the words move in two steps, as C cannot shift a word by 32. */
uint64_t __ashldi3(uint64_t x, int count) {
    if (count >= 32)
        return pair((uint32_t)x << (count - 32), 0);
    return pair(high(x) << count | (uint32_t)x >> 1 >> (31 - count), (uint32_t)x << count);
}

uint64_t __lshrdi3(uint64_t x, int count) {
    if (count >= 32)
        return high(x) >> (count - 32);
    return pair(high(x) >> count, (uint32_t)x >> count | high(x) << 1 << (31 - count));
}

int64_t __ashrdi3(int64_t x, int count) {
    uint64_t sign = (uint64_t)(x >> 63);
    return (int64_t)(__lshrdi3(x ^ sign, count) ^ sign);
}
