// Loops that are calls of the C library, and loops that only look so.
// run:
// emit: -O2 --emit=ir
// tests-pass: idioms
#define KEEP __attribute__((noinline))

// check: @clear(
// check-not: phi
// check: memfill
KEEP void clear(int *p, int n) {
    for (int i = 0; i < n; i++)
        p[i] = -1;
}

// check: @fill_down(
// check-not: phi
// check: memfill
KEEP char *fill_down(char *p, char c, unsigned n) {
    while (n--)
        *--p = c;
    return p;
}

// check: @copy(
// check: memcopy
KEEP void copy(short *restrict to, const short *restrict from, long n) {
    for (long i = 0; i < n; i++)
        to[i] = from[i];
}

// check: @open_gap(
// check: memmove
KEEP void open_gap(int *p, int at, int n) {
    for (int i = n; i > at; i--)
        p[i] = p[i - 1];
}

// check: @smear(
// check-not: memmove
KEEP void smear(int *p, int n) {
    for (int i = 0; i < n; i++)
        p[i + 1] = p[i];
}

// check: @last_moved(
// check-not: memmove
KEEP int last_moved(int *p, int n) {
    int last = 0;
    for (int i = 0; i < n; i++)
        p[i] = last = p[i + 2];
    return last;
}

// check: @closed_form(
// check: mul
// check-not: branch
// check: return
KEEP unsigned closed_form(unsigned char n, unsigned step) {
    unsigned sum = 7;
    do
        sum += step;
    while (--n);
    return sum;
}

// emit: -O2 -ffreestanding --emit=ir
// check-not: memfill
int main(void) {
    static int a[8] = {0, 1, 2, 3, 4, 5, 6, 7};
    static char text[] = "abcdef";
    static short from[3] = {4, 5, 6}, to[3];
    volatile int two = 2, zero = 0;
    open_gap(a, two, 3 + two);
    if (a[2] != 2 || a[3] != 2 || a[5] != 4 || a[6] != 6 || last_moved(a, two + 2) != 4 || a[3] != 4)
        return 1;
    clear(a + 6, two - 1), clear(a, zero), smear(a + 1, two);
    if (a[0] != 2 || a[3] != 2 || a[4] != 3 || a[6] != -1 || a[7] != 7)
        return 2;
    copy(to, from, two), copy(to + 2, from, zero);
    if (to[1] != 5 || to[2] || fill_down(text + 4, 'x' + zero, two) != text + 2 || __builtin_strcmp(text, "abxxef"))
        return 3;
    return closed_form(zero, two) != 519 || closed_form(two, two + 1) != 13;
}
