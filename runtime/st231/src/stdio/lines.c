/* POSIX's readers of lines of any length. */
#define _POSIX_C_SOURCE 200809L
#include <stdio.h>
#include <stdlib.h>

enum { FIRST_CAPACITY = 128 };

ssize_t getdelim(char **line, size_t *capacity, int delimiter, FILE *stream) {
    size_t length = 0;
    for (int c; (c = fgetc(stream)) != EOF;) {
        if (!*line || length + 2 > *capacity) {
            size_t larger = 2 * length + FIRST_CAPACITY;
            char *moved = realloc(*line, larger);
            if (!moved)
                return -1;
            *line = moved;
            *capacity = larger;
        }
        (*line)[length++] = (char)c;
        (*line)[length] = 0;
        if (c == delimiter)
            break;
    }
    return length > 0 ? (ssize_t)length : -1;
}

ssize_t getline(char **line, size_t *capacity, FILE *stream) {
    return getdelim(line, capacity, '\n', stream);
}
