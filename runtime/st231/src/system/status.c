/* The POSIX calls on folders, and on what is known of a file. */
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>
#include <utime.h>

#include "../internal.h"

int stat(const char *path, struct stat *status) {
    return checked_call(SYS_STAT, (long)path, (long)status, 0);
}

int lstat(const char *path, struct stat *status) {
    return checked_call(SYS_LSTAT, (long)path, (long)status, 0);
}

int fstat(int descriptor, struct stat *status) {
    return checked_call(SYS_FSTAT, descriptor, (long)status, 0);
}

/* The program is taken to be every file's owner. */
int access(const char *path, int wanted) {
    struct stat status;
    if (checked_call(SYS_STAT, (long)path, (long)&status, 0) < 0)
        return -1;
    if ((int)(status.st_mode >> 6 & wanted) == wanted)
        return 0;
    errno = EACCES;
    return -1;
}

int chmod(const char *path, mode_t mode) {
    return checked_call(SYS_CHMOD, (long)path, (long)mode, 0);
}

int fchmod(int descriptor, mode_t mode) {
    return checked_call(SYS_FCHMOD, descriptor, (long)mode, 0);
}

int fchown(int descriptor, uid_t user, gid_t group) {
    return checked_call(SYS_FCHOWN, descriptor, (long)user, (long)group);
}

int utime(const char *path, const struct utimbuf *times) {
    time_t now = __syscall(SYS_TIME, 0, 0, 0);
    return checked_call(SYS_UTIME, (long)path, times ? times->actime : now, times ? times->modtime : now);
}

int mkdir(const char *path, mode_t mode) {
    return checked_call(SYS_MKDIR, (long)path, (long)mode, 0);
}

int rmdir(const char *path) {
    return checked_call(SYS_RMDIR, (long)path, 0, 0);
}
