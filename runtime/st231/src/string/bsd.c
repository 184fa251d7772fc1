/* The string functions that come from BSD. */
#include <ctype.h>
#include <stdint.h>
#include <stdlib.h>
#include <strings.h>

char *strndup(const char *string, size_t limit) {
    size_t length = strnlen(string, limit);
    char *copy = malloc(length + 1);
    if (copy)
        *(char *)mempcpy(copy, string, length) = 0;
    return copy;
}

char *strdup(const char *string) {
    return strndup(string, SIZE_MAX);
}

int strncasecmp(const char *a, const char *b, size_t limit) {
    for (; limit > 0; limit--, a++, b++) {
        int difference = tolower((unsigned char)*a) - tolower((unsigned char)*b);
        if (difference || !*a)
            return difference;
    }
    return 0;
}

int strcasecmp(const char *a, const char *b) {
    return strncasecmp(a, b, SIZE_MAX);
}

char *strsep(char **rest, const char *delimiters) {
    char *token = *rest;
    if (token) {
        char *end = token + strcspn(token, delimiters);
        *rest = *end ? end + 1 : NULL;
        *end = 0;
    }
    return token;
}

void bzero(void *block, size_t size) {
    memset(block, 0, size);
}

void bcopy(const void *from, void *to, size_t size) {
    memmove(to, from, size);
}

int bcmp(const void *a, const void *b, size_t size) {
    return memcmp(a, b, size);
}

int ffsll(long long bits) {
    return bits ? __builtin_ctzll(bits) + 1 : 0;
}

int ffsl(long bits) {
    return ffsll(bits);
}

int ffs(int bits) {
    return ffsll(bits);
}
