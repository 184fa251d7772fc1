/* Measuring, copying, comparing and searching strings. `strcpy`, `stpcpy` and `strcmp` are in assembly. */
#include "words.h"

size_t strlen(const char *string) {
    const word *at = word_around(string);
    word found = zero_bytes(*at | bytes_before(string));
    while (!found)
        found = zero_bytes(*++at);
    return (const char *)at - string + first_byte(found);
}

size_t strnlen(const char *string, size_t limit) {
    const char *end = memchr(string, 0, limit);
    return end ? (size_t)(end - string) : limit;
}

char *strncpy(char *to, const char *from, size_t size) {
    size_t length = strnlen(from, size);
    memset(mempcpy(to, from, length), 0, size - length);
    return to;
}

char *strcat(char *to, const char *from) {
    stpcpy(to + strlen(to), from);
    return to;
}

char *strncat(char *to, const char *from, size_t limit) {
    *(char *)mempcpy(to + strlen(to), from, strnlen(from, limit)) = 0;
    return to;
}

int strncmp(const char *a, const char *b, size_t limit) {
    for (; limit > 0; limit--, a++, b++)
        if (!*a || *a != *b)
            return (unsigned char)*a - (unsigned char)*b;
    return 0;
}

int strcoll(const char *a, const char *b) {
    return strcmp(a, b);
}

size_t strxfrm(char *to, const char *from, size_t size) {
    size_t length = strlen(from);
    if (length < size)
        strcpy(to, from);
    return length;
}

char *strchr(const char *string, int wanted) {
    const word *at = word_around(string);
    word pattern = (unsigned char)wanted * EACH_BYTE, ignored = bytes_before(string);
    word found = zero_bytes(*at | ignored) | zero_bytes((*at ^ pattern) | ignored);
    while (!found) {
        at++;
        found = zero_bytes(*at) | zero_bytes(*at ^ pattern);
    }
    const char *byte = (const char *)at + first_byte(found);
    return *byte == (char)wanted ? (char *)byte : NULL;
}

char *strrchr(const char *string, int wanted) {
    const char *last = NULL;
    do
        if (*string == (char)wanted)
            last = string;
    while (*string++);
    return (char *)last;
}

char *strstr(const char *haystack, const char *needle) {
    size_t length = strlen(needle);
    for (; strncmp(haystack, needle, length) != 0; haystack++)
        if (!*haystack)
            return NULL;
    return (char *)haystack;
}

size_t strspn(const char *string, const char *accepted) {
    size_t length = 0;
    while (string[length] && strchr(accepted, string[length]))
        length++;
    return length;
}

size_t strcspn(const char *string, const char *rejected) {
    size_t length = 0;
    while (!strchr(rejected, string[length]))
        length++;
    return length;
}

char *strpbrk(const char *string, const char *wanted) {
    string += strcspn(string, wanted);
    return *string ? (char *)string : NULL;
}

char *strtok_r(char *string, const char *separators, char **rest) {
    char *token = string ? string : *rest;
    token += strspn(token, separators);
    *rest = token + strcspn(token, separators);
    if (*rest == token)
        return NULL;
    if (**rest)
        *(*rest)++ = 0;
    return token;
}

char *strtok(char *string, const char *separators) {
    static char *rest = "";
    return strtok_r(string, separators, &rest);
}
