/* The POSIX calls on files. Streams do not go through them, as C lets a program use these names itself. */
#include <fcntl.h>
#include <stdarg.h>
#include <unistd.h>

#include "../internal.h"

int open(const char *path, int flags, ...) {
    va_list rest;
    va_start(rest, flags);
    mode_t mode = flags & O_CREAT ? va_arg(rest, mode_t) : 0;
    va_end(rest);
    return checked_call(SYS_OPEN, (long)path, flags, (long)mode);
}

int creat(const char *path, mode_t mode) {
    return open(path, O_WRONLY | O_CREAT | O_TRUNC, mode);
}

int close(int descriptor) {
    return checked_call(SYS_CLOSE, descriptor, 0, 0);
}

int dup(int descriptor) {
    return checked_call(SYS_DUP, descriptor, 0, 0);
}

int ftruncate(int descriptor, off_t size) {
    return checked_call(SYS_FTRUNCATE, descriptor, size, 0);
}

ssize_t read(int descriptor, void *buffer, size_t size) {
    return checked_call(SYS_READ, descriptor, (long)buffer, (long)size);
}

ssize_t write(int descriptor, const void *buffer, size_t size) {
    return checked_call(SYS_WRITE, descriptor, (long)buffer, (long)size);
}

off_t lseek(int descriptor, off_t offset, int whence) {
    return checked_call(SYS_SEEK, descriptor, offset, whence);
}

int unlink(const char *path) {
    return checked_call(SYS_UNLINK, (long)path, 0, 0);
}

/* Nothing is a terminal, so that a program takes the same cycles wherever its output goes. */
int isatty(int descriptor) {
    (void)descriptor;
    return 0;
}
