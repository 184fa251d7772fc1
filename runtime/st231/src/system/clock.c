/* The clocks. All but `time` and `timespec_get` count simulated cycles, so that a benchmark's own timing is reproducible. */
#include <sys/time.h>
#include <sys/times.h>

#include "../internal.h"

enum { MILLION = 1000000 };

static uint64_t microseconds(void) {
    return __syscall64(SYS_MICROSECONDS);
}

clock_t clock(void) {
    return (clock_t)microseconds();
}

clock_t times(struct tms *used) {
    *used = (struct tms){.tms_utime = (clock_t)microseconds()};
    return used->tms_utime;
}

int gettimeofday(struct timeval *now, void *zone) {
    (void)zone;
    uint64_t elapsed = microseconds();
    *now = (struct timeval){(time_t)(elapsed / MILLION), (suseconds_t)(elapsed % MILLION)};
    return 0;
}

int clock_gettime(clockid_t clock_id, struct timespec *now) {
    (void)clock_id;
    uint64_t elapsed = microseconds();
    *now = (struct timespec){(time_t)(elapsed / MILLION), (long)(elapsed % MILLION) * 1000};
    return 0;
}

int timespec_get(struct timespec *now, int base) {
    *now = (struct timespec){__syscall(SYS_TIME, 0, 0, 0), 0};
    return base == TIME_UTC ? base : 0;
}

time_t time(time_t *copy) {
    time_t now = __syscall(SYS_TIME, 0, 0, 0);
    if (copy)
        *copy = now;
    return now;
}
