/* Opening, closing and positioning streams, and the names of files. */
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>

#include "stream.h"

/* The flags of `open` for a mode of `fopen`, or -1. */
static int flags_for(const char *mode) {
    int flags = *mode == 'r' ? 0 : *mode == 'w' ? O_CREAT | O_TRUNC : *mode == 'a' ? O_CREAT | O_APPEND : -1;
    if (flags < 0) {
        errno = EINVAL;
        return -1;
    }
    flags |= strchr(mode, '+') ? O_RDWR : *mode == 'r' ? O_RDONLY : O_WRONLY;
    return strchr(mode, 'x') ? flags | O_EXCL : flags;
}

static int open_file(const char *path, const char *mode) {
    int flags = flags_for(mode);
    int descriptor = flags < 0 ? -1 : checked_call(SYS_OPEN, (long)path, flags, 0666);
    if (descriptor >= 0 && flags & O_APPEND && (flags & O_ACCMODE) == O_WRONLY)
        __syscall(SYS_SEEK, descriptor, 0, SEEK_END);
    return descriptor;
}

static int close_file(FILE *stream) {
    int flushed = __synchronise(stream);
    return checked_call(SYS_CLOSE, stream->descriptor, 0, 0) < 0 ? EOF : flushed;
}

FILE *fdopen(int descriptor, const char *mode) {
    int flags = flags_for(mode);
    FILE *stream = flags < 0 ? NULL : malloc(sizeof *stream + BUFSIZ);
    if (!stream)
        return NULL;
    *stream = (FILE){
        .descriptor = descriptor,
        .access = flags & O_ACCMODE,
        .buffering = _IOFBF,
        .is_allocated = 1,
        .buffer = (unsigned char *)(stream + 1),
        .next = __streams,
    };
    return __streams = stream;
}

FILE *fopen(const char *path, const char *mode) {
    int descriptor = open_file(path, mode);
    if (descriptor < 0)
        return NULL;
    FILE *stream = fdopen(descriptor, mode);
    if (!stream)
        __syscall(SYS_CLOSE, descriptor, 0, 0);
    return stream;
}

/* Without a path this would change the mode, and there is no difference between text and binary. */
FILE *freopen(const char *path, const char *mode, FILE *stream) {
    if (!path)
        return stream;
    close_file(stream);
    clearerr(stream);
    stream->position = stream->filled = 0;
    stream->access = flags_for(mode) & O_ACCMODE;
    stream->descriptor = open_file(path, mode);
    return stream->descriptor < 0 ? NULL : stream;
}

int fclose(FILE *stream) {
    int result = close_file(stream);
    stream->descriptor = -1;
    if (stream->is_allocated) {
        FILE **link = &__streams;
        while (*link != stream)
            link = &(*link)->next;
        *link = stream->next;
        free(stream);
    }
    return result;
}

/* C allows the library to keep a buffer of its own in place of the caller's. */
int setvbuf(FILE *stream, char *buffer, int buffering, size_t size) {
    (void)buffer, (void)size;
    if (buffering != _IOFBF && buffering != _IOLBF && buffering != _IONBF)
        return EOF;
    stream->buffering = buffering;
    return 0;
}

void setbuf(FILE *stream, char *buffer) {
    setvbuf(stream, buffer, buffer ? _IOFBF : _IONBF, BUFSIZ);
}

int fseek(FILE *stream, long offset, int whence) {
    if (__synchronise(stream) != 0 || checked_call(SYS_SEEK, stream->descriptor, offset, whence) < 0)
        return -1;
    stream->position = stream->filled = stream->is_at_end = 0;
    return 0;
}

long ftell(FILE *stream) {
    if (stream->pending > 0 && __synchronise(stream) != 0)
        return -1;
    long offset = checked_call(SYS_SEEK, stream->descriptor, 0, SEEK_CUR);
    return offset < 0 ? -1 : offset - (long)(stream->filled - stream->position);
}

void rewind(FILE *stream) {
    fseek(stream, 0, SEEK_SET);
    clearerr(stream);
}

int fgetpos(FILE *stream, fpos_t *position) {
    return (*position = ftell(stream)) < 0 ? -1 : 0;
}

int fsetpos(FILE *stream, const fpos_t *position) {
    return fseek(stream, *position, SEEK_SET);
}

int fileno(FILE *stream) {
    return stream->descriptor;
}

int feof(FILE *stream) {
    return stream->is_at_end;
}

int ferror(FILE *stream) {
    return stream->has_failed;
}

void clearerr(FILE *stream) {
    stream->is_at_end = stream->has_failed = 0;
}

int remove(const char *path) {
    if (checked_call(SYS_UNLINK, (long)path, 0, 0) == 0)
        return 0;
    return errno == EISDIR ? checked_call(SYS_RMDIR, (long)path, 0, 0) : -1;
}

int rename(const char *old_path, const char *new_path) {
    return checked_call(SYS_RENAME, (long)old_path, (long)new_path, 0);
}

char *tmpnam(char *name) {
    static char own_name[L_tmpnam];
    static unsigned serial;
    name = name ? name : own_name;
    for (int tries = 0; tries < TMP_MAX; tries++) {
        sprintf(name, "/tmp/st231-%lx-%x", __syscall(SYS_PROCESS_ID, 0, 0, 0), serial++);
        long descriptor = __syscall(SYS_OPEN, (long)name, O_RDONLY, 0);
        if (descriptor == -ENOENT)
            return name;
        __syscall(SYS_CLOSE, descriptor, 0, 0);
    }
    return NULL;
}

FILE *tmpfile(void) {
    char name[L_tmpnam];
    FILE *stream = tmpnam(name) ? fopen(name, "w+x") : NULL;
    if (stream)
        remove(name);
    return stream;
}
