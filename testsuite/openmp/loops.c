// Every schedule runs each iteration once, and the data clauses bring the right values in and out.
// flags: -fopenmp -Wall -Wextra -Werror
#include <omp.h>
#include <stdlib.h>
#define CHECK(condition) ((condition) ? (void)0 : abort())
#define PRAGMA(text) _Pragma(#text)
#define N 103

static int hits[N];
static void check_hits(int step) {
    for (int i = 0; i < N; i++) { CHECK(hits[i] == (i % step == 0)); hits[i] = 0; }
}
#define SCHEDULED(...) \
    PRAGMA(omp parallel for __VA_ARGS__) for (int i = 0; i < N; i++) hits[i]++; \
    check_hits(1); \
    PRAGMA(omp parallel for __VA_ARGS__) for (long i = N - 1; 0 <= i; i -= 3) hits[i]++; \
    check_hits(3);

static void orphan(int *end) {
#pragma omp for
    for (int *p = hits; p != end; ++p) ++*p;
}

static void reductions(int n) {
    int sum = 5, all = 1, most = -1000, counts[4] = {0}, more[6] = {0}, *some = more;
    unsigned mask = 0xff, least = 1000;
    double product = 1, low = 1e9;
#pragma omp parallel for reduction(+: sum, counts, some[2:3]) reduction(&&: all) reduction(max: most) \
    reduction(min: least, low) reduction(&: mask) reduction(*: product) default(none) shared(n)
    for (int i = 1; i <= n; i++) {
        sum += i; all = all && i; product *= 2; mask &= ~(1u << i % 4); counts[i % 4]++; some[2 + i % 3]++;
        if (-i > most) most = -i;
        if (i + 7u < least) least = i + 7;
        if (i < low) low = i;
    }
    CHECK(sum == 83 && all && most == -1 && least == 8 && low == 1 && mask == 0xf0 && product == 4096);
    CHECK(counts[0] == 3 && counts[3] == 3 && more[1] == 0 && more[2] == 4 && more[4] == 4 && more[5] == 0);
}

int main(int argc, char **argv) {
    (void)argv;
    omp_set_num_threads(3);
    SCHEDULED() SCHEDULED(schedule(static, argc + 3)) SCHEDULED(schedule(dynamic)) SCHEDULED(schedule(guided, 2))
    SCHEDULED(schedule(runtime)) SCHEDULED(simd schedule(nonmonotonic: dynamic, 7)) SCHEDULED(if(argc > 5))
#pragma omp parallel
    orphan(hits + N);
    check_hits(1);
    reductions(12);

    int i, j, last = -1, offset = 4, row[argc + 2];
    row[1] = 9;
#pragma omp parallel for collapse(2) lastprivate(i, j, last) firstprivate(offset, row)
    for (i = 0; i < 8; i = i + 1) {
        for (j = 12; j >= 0; j--) {
            if (i * 13 + j >= N) continue;
            hits[i * 13 + j] += row[1] - 8;
            last = i + j + offset;
        }
    }
    check_hits(1);
    CHECK(i == 8 && j == -1 && last == 11);
#pragma omp parallel for lastprivate(last)
    for (unsigned k = 5; k < (unsigned)argc; k++) last = 0;
    CHECK(last == 11);

    int next = 0;
#pragma omp parallel for ordered schedule(dynamic)
    for (unsigned char k = 20; k > 0; k--) {
#pragma omp ordered
        CHECK(20 - k == next++);
    }
    float dot = 0;
#pragma omp simd reduction(+: dot)
    for (i = 0; i < 64; i++) dot += i;
    CHECK(dot == 2016 && i == 64);
}
