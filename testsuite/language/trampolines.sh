# The address of a nested function that captures something is code on the stack, and only then is that executable.
cat > sort.c <<'END'
#include <stdarg.h>
#include <stdlib.h>
static int apply(int (*f)(int, ...), int depth) {
    int own(int count, ...) {
        va_list list;
        va_start(list, count);
        return depth * va_arg(list, double) + (f ? f(1, 1.0) : 0);
    }
    return depth == 4 ? own(1, 1.0) : apply(own, depth + 1);
}
int main(void) {
    int values[] = {2, 3, 1}, sign = -1;
    int compare(const void *a, const void *b) { return sign * (*(const int *)a - *(const int *)b); }
    qsort(values, 3, sizeof *values, compare);
    return !(values[0] == 3 && values[2] == 1 && apply(0, 1) == 10);
}
END
for flags in -O0 -O2 '-O2 -g -flto' '-O1 -fcf-protection -fstack-clash-protection'; do
    psicc -fverify $flags sort.c -o sort
    ./sort
done
psicc -O2 -S sort.c
psicc sort.s -o sort
./sort
psicc --emit=ir sort.c -o sort.ir
psicc sort.ir -o sort
./sort
psicc -c -Wtrampolines sort.c 2>&1 | grep "'compare' needs a trampoline"

echo 'int main(void) { int zero(void) { return 0; } int (*volatile f)(void) = zero; return f(); }' > plain.c
psicc plain.c -o plain
./plain
readelf -lW plain | grep 'GNU_STACK.* RW  '
