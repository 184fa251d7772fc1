# `backtrace`, C++ exceptions and thread cancellation all get through frames of every shape.
# needs: g++
cat > frames.c <<'END'
#include <alloca.h>
#define FRAME __attribute__((noinline)) long
void bottom(void *);
volatile long input = 3;

FRAME aligned(long n) { _Alignas(128) char bytes[200]; bottom(bytes); return n + input; }
FRAME dynamic(long n) { char *bytes = alloca(n * 40); *(volatile char *)bytes = 0; return aligned(n) + bytes[0]; }
FRAME large(long n) { volatile char bytes[70000]; bytes[n] = 1; return dynamic(n) + bytes[n]; }
FRAME pushed(long a, long b, long c, long d, long e, long f, long g, long h) { return large(a) + b + c + d + e + f + g + h; }
FRAME crowded(long n) {
    if (n == 0)
        return 0;
    long a = input, b = input, c = input, d = input, e = input, f = input;
    return pushed(n, a, b, c, d, e, f, input) * a + b * c + d * e + f;
}
END
cat > main.cc <<'END'
#include <cassert>
#include <cstdlib>
#include <cstring>
#include <execinfo.h>
#include <initializer_list>
#include <pthread.h>
extern "C" long crowded(long);
extern "C" volatile long input;
static bool ends_thread, was_destroyed;

extern "C" void bottom(void *) {
    if (ends_thread)
        pthread_exit(nullptr);
    void *frames[16];
    char **names = backtrace_symbols(frames, backtrace(frames, 16));
    int depth = 1;
    for (const char *name : {"(aligned+", "(dynamic+", "(large+", "(pushed+", "(crowded+", "(main+"})
        assert(strstr(names[depth++], name));
    throw 42;
}

static void *thread(void *) {
    struct Guard { ~Guard() { was_destroyed = true; } } guard;
    return (void *)crowded(2);
}

int main() {
    // These live in the registers that the frames below save.
    long a = input + 1, b = input + 2, c = input + 3, d = input + 4, e = input + 5;
    asm("" : "+r"(a), "+r"(b), "+r"(c), "+r"(d), "+r"(e));
    try {
        crowded(2);
        abort();
    } catch (int thrown) {
        assert(thrown == 42 && a == 4 && b == 5 && c == 6 && d == 7 && e == 8);
    }
    pthread_t other;
    ends_thread = true;
    assert(!pthread_create(&other, nullptr, thread, nullptr) && !pthread_join(other, nullptr) && was_destroyed);
}
END
g++ -O2 -fno-reorder-blocks-and-partition -c main.cc
psicc -O2 -S frames.c
for flags in '-O0 frames.c' '-O2 frames.c' '-O2 -fno-omit-frame-pointer -fstack-clash-protection frames.c' frames.s; do
    psicc -fverify -rdynamic -pthread main.o $flags -lstdc++ -o unwinds
    ./unwinds
done
