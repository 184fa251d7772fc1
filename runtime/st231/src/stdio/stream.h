/* What a FILE is. */
#ifndef STREAM_H
#define STREAM_H

#include <stdio.h>

#include "../internal.h"

/* The buffer serves one direction at a time. Input that is still unread is `buffer[position..filled]`, and
 * output that is not yet written is `buffer[0..pending]`. */
struct __stream {
    int descriptor;
    /* O_RDONLY, O_WRONLY or O_RDWR. */
    int access;
    /* _IOFBF, _IOLBF or _IONBF. */
    int buffering;
    int is_at_end, has_failed, is_allocated;
    size_t position, filled, pending;
    unsigned char *buffer;
    FILE *next;
};

/* All the open streams. */
extern FILE *__streams;

/* Writes the pending output, and gives back to the file the input that was read ahead. */
int __synchronise(FILE *stream);

#endif
