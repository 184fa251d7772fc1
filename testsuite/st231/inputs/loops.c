/* Loops for remarks.sh, which knows their lines. */
void report(int);

int dot(const short *a, const short *b, int n) {
    int sum = 0;
    for (int i = 0; i < n; i++) sum += a[i] * b[i];
    return sum;
}

void copy(int *to, const int *from, int n) {
    for (int i = 0; i < n; i++) to[i] = from[to[i] & 7] * 77;
}

void each(const int *a, int n) {
    for (int i = 0; i < n; i++) report(a[i]);
}
