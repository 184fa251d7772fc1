// emit: -O2 -S
// tests-pass: vectorize
#include <stdlib.h>

// The arrays may overlap, which is checked at run time.
// check: scale:
// check: mulps
// check: mulss
void scale(float *to, const float *from, float by, int n) {
    for (int i = 0; i < n; i++)
        to[i] = from[i] * by;
}

// check: dot:
// check: pmaddwd
int dot(const short *a, const short *b, int n) {
    int sum = 0;
    for (int i = 0; i < n; i++)
        sum += a[i] * b[i];
    return sum;
}

// check: distance:
// check: psadbw
int distance(const unsigned char *a, const unsigned char *b, int n) {
    int sum = 0;
    for (int i = 0; i < n; i++)
        sum += abs(a[i] - b[i]);
    return sum;
}

// check: conditional:
// check: pcmpgtd
int conditional(const int *p, int limit, int n) {
    int sum = 0;
    for (int i = 0; i < n; i++)
        if (p[i] > limit)
            sum += p[i];
    return sum;
}

// The product fits a byte, but there is no instruction that multiplies bytes.
// check: small_products:
// check: pmullw
void small_products(unsigned char *restrict to, const unsigned char *from, int n) {
    for (int i = 0; i < n; i++)
        to[i] = (from[i] & 7) * (from[i] >> 5);
}

// Each trip needs the last one's result, and a sum of floats has to keep its order.
// check: recurrence:
// check-not: padd
// check: ordered:
// check-not: addps
void recurrence(int *p, int n) {
    for (int i = 1; i < n; i++)
        p[i] += p[i - 1];
}

float ordered(const float *p, int n) {
    float sum = 0;
    for (int i = 0; i < n; i++)
        sum += p[i];
    return sum;
}

// check: slide:
// check: psubw
void slide(unsigned short *end, unsigned n, unsigned by) {
    while (n--)
        end--, *end = *end >= by ? *end - by : 0;
}
