/* The types of POSIX. */
#ifndef _SYS_TYPES_H
#define _SYS_TYPES_H

#include <stddef.h>

typedef int ssize_t, pid_t, clockid_t;
typedef unsigned mode_t, dev_t, ino_t, nlink_t, uid_t, gid_t;
typedef long off_t, clock_t, time_t, suseconds_t;

#endif
