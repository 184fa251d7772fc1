/* Blocks of memory. They move a word at a time, and every access is aligned, as the ST231 demands. */
#include <stdint.h>
#include <string.h>

typedef uint32_t __attribute__((may_alias)) word;

/* Below this size, getting to a word boundary is not worth it. */
enum { SHORT_BLOCK = 8 };

static inline unsigned misalignment(const void *pointer) {
    return (uintptr_t)pointer % sizeof(word);
}

static inline void copy_aligned_words(word *to, const word *from, size_t count) {
    for (; count >= 4; count -= 4, to += 4, from += 4) {
        word a = from[0], b = from[1], c = from[2], d = from[3];
        to[0] = a, to[1] = b, to[2] = c, to[3] = d;
    }
    while (count--)
        *to++ = *from++;
}

/* Each word that is read holds at least one byte of the source, so none of them can fault. */
static inline void copy_shifted_words(word *to, const unsigned char *source, size_t count) {
    unsigned shift = 8 * misalignment(source);
    const word *from = (const word *)(source - misalignment(source));
    for (word previous = *from++; count--;) {
        word next = *from++;
        *to++ = previous >> shift | next << (32 - shift);
        previous = next;
    }
}

/* Also right for blocks that overlap, if the destination is the lower. */
static inline void copy_upwards(unsigned char *to, const unsigned char *from, size_t size) {
    if (size >= SHORT_BLOCK) {
        for (; misalignment(to); size--)
            *to++ = *from++;
        size_t words = size / sizeof(word);
        if (misalignment(from))
            copy_shifted_words((word *)to, from, words);
        else
            copy_aligned_words((word *)to, (const word *)from, words);
        to += words * sizeof(word);
        from += words * sizeof(word);
        size %= sizeof(word);
    }
    while (size--)
        *to++ = *from++;
}

void *memcpy(void *destination, const void *source, size_t size) {
    copy_upwards(destination, source, size);
    return destination;
}

void *mempcpy(void *destination, const void *source, size_t size) {
    return (char *)memcpy(destination, source, size) + size;
}

void *memmove(void *destination, const void *source, size_t size) {
    unsigned char *to = destination;
    const unsigned char *from = source;
    if ((uintptr_t)to - (uintptr_t)from >= size) {
        copy_upwards(to, from, size);
        return destination;
    }
    if (misalignment(to) == misalignment(from)) {
        for (; size > 0 && misalignment(to + size); size--)
            to[size - 1] = from[size - 1];
        for (; size >= sizeof(word); size -= sizeof(word))
            ((word *)(to + size))[-1] = ((const word *)(from + size))[-1];
    }
    while (size--)
        to[size] = from[size];
    return destination;
}

void *memset(void *destination, int value, size_t size) {
    unsigned char *to = destination, byte = (unsigned char)value;
    if (size >= SHORT_BLOCK) {
        for (; misalignment(to); size--)
            *to++ = byte;
        word pattern = byte * 0x01010101u, *words = (word *)to;
        for (; size >= 4 * sizeof(word); size -= 4 * sizeof(word), words += 4)
            words[0] = words[1] = words[2] = words[3] = pattern;
        for (; size >= sizeof(word); size -= sizeof(word))
            *words++ = pattern;
        to = (unsigned char *)words;
    }
    while (size--)
        *to++ = byte;
    return destination;
}

int memcmp(const void *first, const void *second, size_t size) {
    const unsigned char *a = first, *b = second;
    if (!misalignment(a) && !misalignment(b))
        for (; size >= sizeof(word) && *(const word *)a == *(const word *)b; size -= sizeof(word))
            a += sizeof(word), b += sizeof(word);
    for (; size > 0; size--, a++, b++)
        if (*a != *b)
            return *a - *b;
    return 0;
}

void *memchr(const void *block, int value, size_t size) {
    for (const unsigned char *byte = block; size > 0; size--, byte++)
        if (*byte == (unsigned char)value)
            return (void *)byte;
    return NULL;
}
