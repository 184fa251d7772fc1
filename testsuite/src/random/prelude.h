typedef signed char i8; typedef short i16; typedef int i32; typedef long long i64;
typedef unsigned char u8; typedef unsigned short u16; typedef unsigned u32; typedef unsigned long long u64;
typedef float f32; typedef double f64;
typedef __SIZE_TYPE__ size_t;
int printf(const char *, ...);
void *malloc(size_t), free(void *), *memcpy(void *, const void *, size_t);
#define OPAQUE static __attribute__((noipa))
#define INLINED static inline __attribute__((always_inline))

static u32 digest, state;
OPAQUE u32 next(void) { state = state * 1664525 + 1013904223; return state >> 8 ^ state << 9; }
// The value of an argument: small, extreme or any.
OPAQUE u64 input(void) {
    u32 r = next();
    return r % 4 == 0 ? (u64)r << 32 | next() : r % 4 == 1 ? ((u64)1 << (r >> 8 & 56 | 7)) - (r >> 4 & 1) : (r >> 4 & 15) - 3;
}
OPAQUE void mix(u64 word) { digest = (digest ^ (u32)word) * 16777619 + (digest >> 19) + (u32)(word >> 32) * 31; }
// Machines differ in the bits of a NaN.
OPAQUE void mix_real(f64 real) { u64 bits = 1; if (real == real) memcpy(&bits, &real, 8); mix(bits); }
OPAQUE u32 opaque(u32 word) { return word; }
OPAQUE void *hidden(void *address) { return address; }
OPAQUE void mix_bytes(const void *start, int size) {
    u32 sum = 0, word;
    for (int i = 0; i < size; i += 4)
        memcpy(&word, (const char *)start + i, 4), sum = sum * 31 + (sum >> 27) + word;
    mix(sum);
}
#define ARRAYS(T, VALUE, MIX) \
    OPAQUE void fill_##T(T *p, int n) { \
        u32 small = next() % 4 == 0; \
        for (u32 r = next(); n--; r = r * 69069 + 1) *p++ = VALUE; \
    } \
    OPAQUE void mix_##T(const T *p, int n) { MIX; }
#define INTEGERS(T) ARRAYS(T, small ? (r >> 29) * 12 : (u64)(r ^ r >> 13) * r, \
    u32 sum = 0; while (n--) sum = sum * 31 + (sum >> 27) + (u32)p[n] + (u32)((u64)p[n] >> 32) * 3; mix(sum))
#define REALS(T) ARRAYS(T, (T)((int)(r >> (26 + 3 * small)) - 2) * (T)0.125, while (n--) mix_real(p[n]))
INTEGERS(i8) INTEGERS(u8) INTEGERS(i16) INTEGERS(u16) INTEGERS(i32) INTEGERS(u32) INTEGERS(i64) INTEGERS(u64)
REALS(f32) REALS(f64)
#define CHECK(part) digest = 0, state = 1, part(), printf(#part " %x\n", digest)
