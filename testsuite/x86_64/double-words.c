// A sum of two words is `add` and `adc`, with no comparison for its carry.
// emit: -O2 -S
// check: accumulate:
// check-not: cmp
// check-not: set
// check: adc
// check: subtract:
// check-not: cmp
// check: sbb
// check: main:
// run:
typedef unsigned __int128 wide;

__attribute__((noipa)) wide accumulate(const unsigned long *a, const unsigned long *b) {
    return (wide)a[0] * b[2] + (wide)a[1] * b[1] + (wide)a[2] * b[0];
}

__attribute__((noipa)) wide subtract(wide a, wide b) { return a - b; }

int main(void) {
    unsigned long ones[] = {-1, -1, -1}, small[] = {1, 2, 3};
    return accumulate(ones, small) != ((wide)6 << 64) - 6 || subtract((wide)5 << 64, 1) != ((wide)4 << 64 | -1ul);
}
