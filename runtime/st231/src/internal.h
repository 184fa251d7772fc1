/* What the parts of the C library know of each other, and of psi-sim. */
#ifndef INTERNAL_H
#define INTERNAL_H

#include <errno.h>
#include <stddef.h>
#include <stdint.h>

#define rarely(condition) __builtin_expect(!!(condition), 0)
#define INLINE static inline __attribute__((always_inline))

enum system_call {
    SYS_EXIT = 1,
    SYS_READ = 3,
    SYS_WRITE = 4,
    SYS_OPEN = 5,
    SYS_CLOSE = 6,
    SYS_UNLINK = 10,
    SYS_TIME = 13,
    SYS_CHMOD = 15,
    SYS_SEEK = 19,
    SYS_PROCESS_ID = 20,
    SYS_UTIME = 30,
    SYS_KILL = 37,
    SYS_RENAME = 38,
    SYS_MKDIR = 39,
    SYS_RMDIR = 40,
    SYS_DUP = 41,
    SYS_MICROSECONDS = 43,
    SYS_FTRUNCATE = 93,
    SYS_FCHMOD = 94,
    SYS_FCHOWN = 95,
    SYS_STAT = 106,
    SYS_LSTAT = 107,
    SYS_FSTAT = 108,
};

/* The linker supplies these. A negative result is an error code, negated. */
long __syscall(enum system_call number, long first, long second, long third);
uint64_t __syscall64(enum system_call number);

/* Makes a system call; on failure sets errno and returns -1. */
static inline long checked_call(enum system_call number, long first, long second, long third) {
    long result = __syscall(number, first, second, third);
    if (result >= 0)
        return result;
    errno = (int)-result;
    return -1;
}

/* The heap that psi-sim offers. */
extern char *__libc_heap_start, *__libc_heap_end;

/* Set by stdio once it has something to flush, so that a program without streams links none of it. */
extern void (*__flush_at_exit)(void);

/* The nearest number to `magnitude` times two to the `exponent`. */
float __scalesf(int is_negative, uint64_t magnitude, int exponent);
double __scaledf(int is_negative, uint64_t magnitude, int exponent);

static inline uint64_t bits_of_double(double value) {
    return (union { double value; uint64_t bits; }){.value = value}.bits;
}

/* The magnitude of a finite `value` is the result times two to the `exponent`. */
static inline uint64_t split_double(double value, int *exponent) {
    uint64_t bits = bits_of_double(value), hidden = (uint64_t)1 << 52;
    int biased = (int)(bits >> 52) & 0x7ff;
    *exponent = (biased ? biased : 1) - 1075;
    return (bits & (hidden - 1)) | (biased ? hidden : 0);
}

static inline uint32_t high_product(uint32_t a, uint32_t b) {
    return (uint32_t)((uint64_t)a * b >> 32);
}

/* Returns the high half of the product. */
static inline uint64_t multiply_64(uint64_t a, uint64_t b, uint64_t *low) {
    uint32_t a0 = (uint32_t)a, a1 = (uint32_t)(a >> 32), b0 = (uint32_t)b, b1 = (uint32_t)(b >> 32);
    uint64_t bottom = (uint64_t)a0 * b0;
    uint64_t first = (uint64_t)a1 * b0 + (bottom >> 32);
    uint64_t second = (uint64_t)a0 * b1 + (uint32_t)first;
    *low = second << 32 | (uint32_t)bottom;
    return (uint64_t)a1 * b1 + (first >> 32) + (second >> 32);
}

static inline int leading_zeros_64(uint64_t value) {
    uint32_t high = (uint32_t)(value >> 32);
    return high ? __builtin_clz(high) : 32 + __builtin_clz((uint32_t)value);
}

/* The value of a digit in a base up to 36, or more than that for any other character. */
static inline unsigned digit_value(int c) {
    if ((unsigned)c - '0' < 10)
        return c - '0';
    return (unsigned)(c | 32) - 'a' < 26 ? (c | 32) - 'a' + 10 : 99;
}

#endif
