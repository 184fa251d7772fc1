// flags: --target=st231-elf
// run:
// emit: -O2 -S
// check: add_96:
// check-not: cmpne {{.*}}$r{{[1-9]}}
// check-count-3: addcg
// check: goto $r63
// fail: -c -DMISUSE
// check: too few arguments
#include <assert.h>
#include <stdint.h>

#if !__has_builtin(__builtin_st231_mulfrac) || __has_builtin(__builtin_st231_divs) || __has_builtin(__builtin_ia32_crc32qi)
#error
#endif

void add_96(uint32_t *restrict sum, const uint32_t *a, const uint32_t *b) {
    uint64_t first = __builtin_st231_addcg(a[0], b[0], 0);
    uint64_t second = __builtin_st231_addcg(a[1], b[1], first >> 32);
    uint64_t third = __builtin_st231_addcg(a[2], b[2], second >> 32);
    sum[0] = first, sum[1] = second, sum[2] = third;
}

static void check(int32_t a, int32_t b) {
    int64_t wide = a, low = (int16_t)b, high = b >> 16, unsigned_low = b & 0xffff, unsigned_high = (uint32_t)b >> 16;
    int64_t fraction = (wide * b + (1 << 30)) >> 31;
#define SAME(builtin, value) assert((uint32_t)builtin(a, b) == (uint32_t)(value))
    SAME(__builtin_st231_mul32, wide * b);
    SAME(__builtin_st231_mul64h, wide * b >> 32);
    SAME(__builtin_st231_mul64hu, (uint64_t)(uint32_t)a * (uint32_t)b >> 32);
    SAME(__builtin_st231_mulfrac, fraction > INT32_MAX ? INT32_MAX : fraction);
    SAME(__builtin_st231_mull, a * low);
    SAME(__builtin_st231_mullu, a * unsigned_low);
    SAME(__builtin_st231_mulh, a * high);
    SAME(__builtin_st231_mulhu, a * unsigned_high);
    SAME(__builtin_st231_mulll, (int16_t)a * low);
    SAME(__builtin_st231_mulllu, (uint16_t)a * unsigned_low);
    SAME(__builtin_st231_mullh, (int16_t)a * high);
    SAME(__builtin_st231_mullhu, (uint16_t)a * unsigned_high);
    SAME(__builtin_st231_mulhh, (a >> 16) * high);
    SAME(__builtin_st231_mulhhu, ((uint32_t)a >> 16) * unsigned_high);
    SAME(__builtin_st231_mulhs, (uint32_t)(a * unsigned_high) << 16);
    SAME(__builtin_st231_mulhhs, a * high >> 16);
    SAME(__builtin_st231_mullhus, a * unsigned_low >> 32);
    assert(__builtin_st231_addcg(a, b, a) == (uint64_t)(uint32_t)a + (uint32_t)b + (a != 0));
#ifdef MISUSE
    __builtin_st231_mulll(a);
#endif
}

int main(void) {
    static volatile int32_t values[] = {0, 3, -1, INT32_MIN, INT32_MAX, 0x1234abcd, -0x70017fff};
    for (int i = 0; i < 49; i++)
        check(values[i / 7], values[i % 7]);
    check(-5, 0x30002);
    uint32_t sum[3];
    add_96(sum, (uint32_t[]){-1, -1, 1}, (uint32_t[]){values[1], 0, 2});
    assert(sum[0] == 2 && sum[1] == 0 && sum[2] == 4);
}
