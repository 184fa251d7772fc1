// A task copies what is private where it is made, and shares the rest.
// flags: -fopenmp -Wall -Wextra -Werror
#include <stdlib.h>
#define CHECK(condition) ((condition) ? (void)0 : abort())

static int fibonacci(int n) {
    int a, b;
    if (n < 2) return n;
#pragma omp task shared(a) final(n < 5)
    a = fibonacci(n - 1);
#pragma omp task shared(b) if(n > 6)
    b = fibonacci(n - 2);
#pragma omp taskwait
    return a + b;
}

static int seen[16], stamp;

// The task outlives this call.
static void spawn(int index) {
    struct { int values[20]; } local = {{[19] = index}};
    stamp = index;
#pragma omp task firstprivate(stamp)
    seen[index] = local.values[19] + stamp;
    local.values[19] = -1;
}

int main(void) {
    int result = 0, chain = 1, squares[40], last = 0, i;
#pragma omp parallel num_threads(3)
#pragma omp single
    {
        for (int k = 0; k < 16; k++) spawn(k);
#pragma omp task
        result = fibonacci(12);
#pragma omp taskgroup
        for (int k = 1; k <= 4; k++) {
#pragma omp task depend(inout: chain) depend(in: seen[0:4])
            chain = chain * 10 + k;
        }
        CHECK(chain == 11234);
#pragma omp taskloop grainsize(7) lastprivate(last, i)
        for (i = 0; i < 40; i++) last = squares[i] = i * i;
    }
    CHECK(result == 144 && last == 39 * 39 && i == 40);
    for (i = 0; i < 16; i++) CHECK(seen[i] == 2 * i && squares[i + 20] == (i + 20) * (i + 20));
}
