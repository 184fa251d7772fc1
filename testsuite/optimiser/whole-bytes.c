// A word that is taken apart into bytes and put together in the same order is the word itself.
// emit: -O2 --emit=ir
// check-not: shr
// check: return p0
unsigned same(unsigned word) {
    unsigned char a = word, b = word >> 8, c = word >> 16, d = word >> 24;
    return a | b << 8 | c << 16 | (unsigned)d << 24;
}
