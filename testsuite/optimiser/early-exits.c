// A loop that may be left early is vectorised if its test can safely run ahead, and stops where it did.
// run: -O3
// run: -Ofast
// emit: -O3 -S
// check: find:
// check: pcmpeq
// check: copy_until:
// check: paddd
// check: through_pointer:
// check-not: pcmpeq
// check: chase:
// check-not: pcmpeq
// check: .size
// emit: -Ofast -S
// check: ramp:
// check: mulps
// check: unrolled_sum:
// check-not: shufps
// check: mulps
#define OPAQUE __attribute__((noipa))
enum { N = 200 };
int a[N], b[N];
float reals[N];

OPAQUE int find(int wanted) {
    for (int i = 0; i < N; i++)
        if (a[i] == wanted) return i;
    return -1;
}

OPAQUE void copy_until(int last) {
    for (int i = 0; i < N; i++) {
        b[i] = a[i] + 1;
        if (a[i] > last) break;
    }
}

// Nothing says that there are `count` elements.
OPAQUE int through_pointer(const int *p, int count) {
    for (int i = 0; i < count; i++)
        if (p[i] == 7) return i;
    return -1;
}

// The test reads what the iteration before wrote.
OPAQUE void chase(void) {
    for (int i = 0; i < N - 1; i++) {
        if (b[i] == 50) break;
        b[i + 1] = i;
    }
}

OPAQUE float ramp(float from) {
    for (int i = 0; i < N; i++) reals[i] *= from += 2;
    return from;
}

OPAQUE float unrolled_sum(void) {
    float sum = 0;
    for (int i = 0; i < N; i += 5)
        sum += reals[i] * reals[i] + reals[i + 1] * reals[i + 1] + reals[i + 2] * reals[i + 2] + reals[i + 3] * reals[i + 3] + reals[i + 4] * reals[i + 4];
    return sum;
}

int main(void) {
    for (int i = 0; i < N; i++) a[i] = i, reals[i] = 1;
    for (int i = 0; i < N; i++)
        if (find(i) != i) return 1;
    copy_until(76);
    if (find(N) != -1 || b[77] != 78 || b[78] != 0 || through_pointer(a, 1 << 20) != 7) return 2;
    b[49] = 0;
    chase();
    if (b[51] != 50 || b[52] != 53) return 3;
    return ramp(-200) != 200 || reals[0] != -198 || reals[150] != 102 || unrolled_sum() != 2666800;
}
