// An address in `__seg_gs` or `__seg_fs` counts from the base of that segment.
#include <stdlib.h>
#include <sys/syscall.h>
#include <unistd.h>
#define CHECK(condition) ((condition) ? (void)0 : abort())
#define SET_GS 0x1001

struct cpu { int number; unsigned flags : 5; long counts[9]; } cpus[2] = {{0}, {1, 3, {[8] = 80}}};

int main(void) {
    CHECK(syscall(SYS_arch_prctl, SET_GS, &cpus[1]) == 0);
    struct cpu __seg_gs *own = 0;
    CHECK(own->number == 1 && own->counts[8] == 80);
    own->flags += 4;
    for (int i = 0; i < 8; i++) own->counts[i] = i;
    asm("incl %0" : "+m"(own->number));
    struct cpu copy = *own;
    CHECK(copy.number == 2 && copy.flags == 7 && copy.counts[7] == 7);
    copy.counts[3] = -1;
    own[-1] = copy;
    asm("" ::: "memory");
    CHECK(cpus[0].counts[3] == -1 && cpus[1].counts[3] == 3);
    CHECK(*(void *__seg_fs *)0 == __builtin_thread_pointer());
}
