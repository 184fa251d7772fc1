// The builtins on integers that programs call without including a header.
__attribute__((target("sse4.2,bmi2"))) static int newer(unsigned word, unsigned long long wide) {
    unsigned by_bytes = __builtin_ia32_crc32qi(__builtin_ia32_crc32qi(0, word), word >> 8);
    unsigned by_halves = __builtin_ia32_crc32hi(by_bytes, word >> 16);
    return by_halves == __builtin_ia32_crc32si(0, word)
        && __builtin_ia32_crc32di(0, wide) == __builtin_ia32_crc32si(__builtin_ia32_crc32si(0, wide), wide >> 32)
        && __builtin_ia32_pext_si(word, 0xff00) == 0x56 && __builtin_ia32_pdep_si(5, 0xf0) == 0x50
        && __builtin_ia32_pext_di(wide, 0xffull << 32) == 0x67 && __builtin_ia32_pdep_di(1, 1ull << 40) == 1ull << 40;
}

int main(void) {
    unsigned word;
    unsigned long long wide;
    __builtin_ia32_emms();
    if (__builtin_ia32_bsrsi(9) != 3 || __builtin_ia32_bsrdi(1ll << 40) != 40) return 1;
    if (!__builtin_ia32_addcarryx_u32(1, -1, 2, &word) || word != 2) return 2;
    if (__builtin_ia32_addcarryx_u64(1, 3, 2, &wide) || wide != 6) return 3;
    if (!__builtin_ia32_sbb_u32(1, 2, 2, &word) || word != -1u) return 4;
    if (__builtin_ia32_sbb_u64(1, 5, 2, &wide) || wide != 2) return 5;
    return __builtin_cpu_supports("bmi2") && !newer(0x12345678, 0x0123456789abcdef);
}
