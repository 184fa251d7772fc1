// Every operation on every width, over values at the edges of words and halves. The digests are gcc's.
// flags: --target=st231-elf
// run: -O0
// run: -O2
// run: -O2 -mcpu=st231x -fmax-regs=8
#include <stdint.h>
#include <stdio.h>

static volatile const uint64_t edges[] = {
    0, 1, 7, 31, 32, 33, 0x7f, 0x80, 0xff, 0x100, 0x7fff, 0x8000, 0xffff, 0x7fffffff, 0x80000000, 0xffffffff,
    0x100000000, 0x123456789abcdef1, INT64_MAX, 1ull << 63, 0xffffffff00000000, -0x80000000ll, -257, -1,
};
enum { EDGES = sizeof edges / sizeof edges[0] };
static uint32_t digest;

__attribute__((noinline)) static void note(uint64_t value) {
    digest = ((digest ^ (uint32_t)value) * 16777619 ^ (uint32_t)(value >> 32)) * 16777619;
    digest ^= digest >> 15;
}

#define ORDER(a, b) note((a < b) | (a <= b) << 1 | (a > b) << 2 | (a >= b) << 3 | (a == b) << 4)
#define OPERATIONS(T, U) \
    static void on_##T(T a, T b) { \
        int bits = 8 * sizeof a, count = b & (bits - 1); \
        note((T)((U)a + (U)b)), note((T)((U)a - (U)b)), note((T)(1u * (U)a * (U)b)); \
        note((T)(~a & b)), note((T)(~a | b)), note((T)(a ^ b)), note(a < b ? a : b), note(a > b ? a : b); \
        note((T)((U)a << count)), note(a >> count), note(a >> (bits - 1)), note((T)((U)a << (bits / 2 + 1))); \
        note((U)((U)a << count | (U)a >> (-count & (bits - 1)))); \
        note((T)((U)a * 10u)), note((T)((U)a * 45u)), note((T)((U)a * 1000u)), note(a / 7), note(a % 16); \
        ORDER(a, b), ORDER(a, (T)-1), ORDER(a, (T)0x100000000); \
        note(!a && !b), note(!a || b), note(a ? 0 : 300); \
        if (b != 0 && b != (T)-1) \
            note(a / b), note(a % b); \
    }
OPERATIONS(int8_t, uint8_t)
OPERATIONS(uint8_t, uint8_t)
OPERATIONS(int16_t, uint16_t)
OPERATIONS(uint16_t, uint16_t)
OPERATIONS(int32_t, uint32_t)
OPERATIONS(uint32_t, uint32_t)
OPERATIONS(int64_t, uint64_t)
OPERATIONS(uint64_t, uint64_t)

static void on_products(uint32_t a, uint32_t b) {
    uint32_t halves[2][4] = {
        {(int16_t)a, (uint16_t)a, (int32_t)a >> 16, a >> 16},
        {(int16_t)b, (uint16_t)b, (int32_t)b >> 16, b >> 16},
    };
#define ROW(x) note(x * halves[1][0]), note(x * halves[1][1]), note(x * halves[1][2]), note(x * halves[1][3])
    ROW(a), ROW(halves[0][0]), ROW(halves[0][1]), ROW(halves[0][2]), ROW(halves[0][3]);
    note((int64_t)(int32_t)a * (int32_t)b), note((uint64_t)a * b), note((int64_t)(int32_t)a * b);
}

static void on_bits(uint64_t a, uint64_t b) {
    int64_t product;
    note(__builtin_mul_overflow((int64_t)a, (int64_t)b, &product)), note(product);
    note(__builtin_popcountll(a)), note(__builtin_bswap64(a)), note(__builtin_bswap16(a));
    if (a != 0)
        note(__builtin_clzll(a)), note(__builtin_ctzll(a));
}

#define RUN(name) \
    digest = 0; \
    for (int i = 0; i < EDGES * EDGES; i++) \
        on_##name(edges[i / EDGES], edges[i % EDGES]); \
    printf(#name " %08x\n", (unsigned)digest);

int main(void) {
    RUN(int8_t) RUN(uint8_t) RUN(int16_t) RUN(uint16_t) RUN(int32_t) RUN(uint32_t) RUN(int64_t) RUN(uint64_t)
    RUN(products) RUN(bits)
}
