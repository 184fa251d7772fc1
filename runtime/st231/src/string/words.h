/* Working on the bytes of a block a word at a time. Every access is aligned, as the ST231 demands, and a word is
 * read only if one of its bytes belongs to the block, so none can fault. */
#include <stdint.h>
#include <string.h>

typedef uint32_t __attribute__((may_alias)) word;

#define EACH_BYTE 0x01010101u

static inline unsigned misalignment(const void *pointer) {
    return (uintptr_t)pointer % sizeof(word);
}

static inline const word *word_around(const void *pointer) {
    return (const word *)((const char *)pointer - misalignment(pointer));
}

/* Ones in the bytes of that word that come before `pointer`. */
static inline word bytes_before(const void *pointer) {
    return ~(~0u << 8 * misalignment(pointer));
}

/* Zero if no byte is zero. Otherwise its lowest bit that is set is in the first byte that is. */
static inline word zero_bytes(word bytes) {
    return (bytes - EACH_BYTE) & (~bytes & EACH_BYTE << 7);
}

/* The position of the first byte that is not zero. */
static inline unsigned first_byte(word bytes) {
    return __builtin_clz(__builtin_bswap32(bytes)) / 8;
}
