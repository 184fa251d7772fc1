// emit: -O2 --emit=ir
// check: @choose(
// check-not: not
// check: @majority(
// check-count-2: and
// check: @rounds(
unsigned choose(unsigned b, unsigned c, unsigned d) { return (b & c) | (~b & d); }
unsigned majority(unsigned b, unsigned c, unsigned d) { return (b & c) ^ (b & d) ^ (c & d); }

// The rotation of the last result is added last.
// check: v4 = rotl
// check: load
// check-count-2: add i32
// check: add i32 {{v[0-9]+}}, v4
unsigned rounds(const unsigned *x, const unsigned *y, const unsigned *z, long count) {
    unsigned state = 1;
    for (long i = 0; i < count; i++)
        state = (state << 5 | state >> 27) + x[i] + y[i] + z[i];
    return state;
}
