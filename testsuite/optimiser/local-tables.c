// A loop that fills a local array is unrolled with a larger budget, so that the array can live in registers.
// emit: -O2 --emit=ir
// check-not: slot
int transform(const unsigned char *in, int pick) {
    int rows[16];
    for (int i = 0; i < 4; i++, in += 32) {
        int sum = in[0] + in[2], other = in[1] + in[3], first = in[1] - in[3], second = in[0] - in[2];
        rows[4 * i] = sum * 3 + other;
        rows[4 * i + 1] = second * 5 + first;
        rows[4 * i + 2] = second - first * 7;
        rows[4 * i + 3] = sum - other * pick;
    }
    return rows[0] * rows[5] + rows[10] * rows[15];
}
