# The redzones of a variable-length array are cleared whole, also where arguments on the stack lie below it.
cat > a.c <<'END'
#include <string.h>
__attribute__((noipa)) long many(char *text, long a, long b, long c, long d, long e, long f, long g, long h, long i,
                                 long j, long k, long l, long m, long n, long o, long p) {
    return text[0] + a + b + c + d + e + f + g + h + i + j + k + l + m + n + o + p;
}
__attribute__((noipa)) long scoped(int size) {
    char text[size];
    text[0] = 1;
    return many(text, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16);
}
__attribute__((noipa)) long unscoped(int size) {
    char *text = __builtin_alloca(size);
    text[0] = 1;
    return many(text, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16);
}
__attribute__((noipa)) int cover(int size) {
    char text[size];
    memset(text, 0, size);
    return *(volatile char *)text;
}
__attribute__((noipa)) int deep(long (*work)(int), int levels) {
    volatile int result = levels ? deep(work, levels - 1) : work(40);
    return result;
}
int main(void) {
    deep(scoped, 20);
    int first = cover(4000);
    deep(unscoped, 20);
    return first + cover(4000);
}
END
for level in -O0 -O2; do
    psicc $level -fsanitize=address a.c
    ./a.out
done
