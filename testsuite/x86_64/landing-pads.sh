# Cleanups run when a thread is unwound, whatever the call would have returned.
cat >a.c <<'X'
#include <pthread.h>
#define KEEP __attribute__((noipa))
struct two { long a, b; };
static long log_, stop;
static void note(long *n) { log_ = 10 * log_ + *n; }
KEEP struct two pair(long n) { if (n == stop) pthread_exit(0); return (struct two){n, n + 1}; }
KEEP long double extended(long n) { return pair(n).b; }
KEEP long inner(long n) {
    __attribute__((cleanup(note))) long first = n;
    struct two got = pair(1);
    __attribute__((cleanup(note))) long second = got.a + got.b;
    return extended(2) + pair(3).a;
}
static void *work(void *unused) {
    __attribute__((cleanup(note))) long outer = 1;
    outer = inner(2);
    return 0;
}
static long run(long at) {
    pthread_t thread;
    log_ = 0, stop = at;
    pthread_create(&thread, 0, work, 0);
    pthread_join(thread, 0);
    return log_;
}
int main(void) { return run(0) != 326 || run(1) != 21 || run(2) != 321 || run(3) != 321; }
X
for flags in -O0 -O2 "-O2 -fPIC -fcf-protection -ffunction-sections -Wl,--gc-sections" "-O2 -fno-asynchronous-unwind-tables"; do
    psicc -fverify -fexceptions -pthread $flags a.c -o a
    ./a
    psicc -fexceptions $flags -S a.c
    psicc -fexceptions -pthread $flags a.s -o a
    ./a
done
