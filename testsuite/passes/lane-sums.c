// The rows of a block share one sum across lanes, after the loop over them.
// run: -O2
// emit: -O2 --emit=ir
// tests-pass: lane-sums
// check: function @distance(
// check: phi i64x2
// check: sum_distances
// check: function @main(
__attribute__((noipa)) int distance(const unsigned char *a, const unsigned char *b, int rows) {
    int sum = 0;
    for (int y = 0; y < rows; y++, a += 10, b += 12)
        for (int x = 0; x < 8; x++) sum += __builtin_abs(a[x] - b[x]);
    return sum;
}

int main(void) {
    static unsigned char a[64] = {[0 ... 63] = 200}, b[64] = {[8] = 99, [12] = 255, [31] = 200};
    return distance(a, b, 3) != 22 * 200 + 55 || distance(a, b, 0) != 0;
}
