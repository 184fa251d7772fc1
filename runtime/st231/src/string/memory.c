/* Blocks of memory. `memset` and the common cases of `memcpy` are in assembly. */
#include "words.h"

/* `memcpy`, by a name that a program does not replace, and that says what it does with blocks that overlap. */
void *__copy_upwards(void *destination, const void *source, size_t size);

static inline void copy_shifted_words(word *to, const unsigned char *source, size_t count) {
    unsigned right = 8 * misalignment(source), left = 32 - right;
    const word *from = word_around(source);
    word last = *from++;
    for (; count >= 4; count -= 4, to += 4, from += 4) {
        word a = from[0], b = from[1], c = from[2], d = from[3];
        to[0] = last >> right | a << left, to[1] = a >> right | b << left;
        to[2] = b >> right | c << left, to[3] = c >> right | d << left;
        last = d;
    }
#pragma GCC unroll 1
    for (; count > 0; count--, last = *from++)
        *to++ = last >> right | *from << left;
}

/* `memcpy` comes here with 16 bytes or more, unless both blocks are aligned. */
void *__copy_misaligned(void *destination, const void *source, size_t size) {
    unsigned char *to = destination;
    const unsigned char *from = source;
    if (misalignment(to) & 1)
        *to++ = *from++, size--;
    if (misalignment(to) & 2) {
        unsigned char a = from[0], b = from[1];
        to[0] = a, to[1] = b, to += 2, from += 2, size -= 2;
    }
    if (!misalignment(from)) {
        __copy_upwards(to, from, size);
        return destination;
    }
    copy_shifted_words((word *)to, from, size / sizeof(word));
    size_t first = size & -sizeof(word), middle = (first + size) / 2;
    if (first != size) {
        unsigned char a = from[first], b = from[middle], c = from[size - 1];
        to[first] = a, to[middle] = b, to[size - 1] = c;
    }
    return destination;
}

void *mempcpy(void *destination, const void *source, size_t size) {
    return (char *)memcpy(destination, source, size) + size;
}

/* Defines a function that copies the last items below two ends, four at a time, while `size` has so many. */
#define COPY_DOWNWARDS(name, type) \
    static inline size_t name(unsigned char *to, const unsigned char *from, size_t size) { \
        type *to_end = (type *)(to + size); \
        const type *from_end = (const type *)(from + size); \
        for (; size >= 4 * sizeof(type); size -= 4 * sizeof(type), to_end -= 4, from_end -= 4) { \
            type a = from_end[-1], b = from_end[-2], c = from_end[-3], d = from_end[-4]; \
            to_end[-1] = a, to_end[-2] = b, to_end[-3] = c, to_end[-4] = d; \
        } \
        _Pragma("GCC unroll 1") for (; size >= sizeof(type); size -= sizeof(type)) \
            *--to_end = *--from_end; \
        return size; \
    }

COPY_DOWNWARDS(copy_words_downwards, word)
COPY_DOWNWARDS(copy_bytes_downwards, unsigned char)

void *memmove(void *destination, const void *source, size_t size) {
    unsigned char *to = destination;
    const unsigned char *from = source;
    if ((uintptr_t)to - (uintptr_t)from >= size)
        return __copy_upwards(to, from, size);
    if (misalignment(to) == misalignment(from)) {
        for (; size > 0 && misalignment(to + size); size--)
            to[size - 1] = from[size - 1];
        size = copy_words_downwards(to, from, size);
    }
    copy_bytes_downwards(to, from, size);
    return destination;
}

int memcmp(const void *first, const void *second, size_t size) {
    const unsigned char *a = first, *b = second;
    if (!misalignment(a) && !misalignment(b))
        for (; size >= sizeof(word); size -= sizeof(word), a += sizeof(word), b += sizeof(word))
            if (*(const word *)a != *(const word *)b) {
                unsigned at = first_byte(*(const word *)a ^ *(const word *)b);
                return a[at] - b[at];
            }
    for (; size > 0; size--, a++, b++)
        if (*a != *b)
            return *a - *b;
    return 0;
}

void *memchr(const void *block, int value, size_t size) {
    if (size == 0)
        return NULL;
    const word *at = word_around(block);
    word pattern = (unsigned char)value * EACH_BYTE, found = zero_bytes((*at ^ pattern) | bytes_before(block));
    for (size_t seen = sizeof(word) - misalignment(block); !found; seen += sizeof(word)) {
        if (seen >= size)
            return NULL;
        found = zero_bytes(*++at ^ pattern);
    }
    const char *byte = (const char *)at + first_byte(found);
    return (size_t)(byte - (const char *)block) < size ? (void *)byte : NULL;
}
