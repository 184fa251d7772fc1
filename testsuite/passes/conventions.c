// emit: -O2 --emit=ir
// tests-pass: conventions
// check: @stir({{.*}} convention caller_saved
// The extra arguments would travel in a register that is set aside.
// emit: -O2 --emit=ir -ffixed-r12
// check-not: caller_saved
// run:
#define ROUND a = opaque(a + b), b += opaque(c ^ d), c += e * opaque(f), d ^= g + opaque(h);

static __attribute__((noipa)) unsigned opaque(unsigned word) { return word * 3; }

// Only a loop calls it, so that saves the registers.
static __attribute__((noinline)) unsigned stir(unsigned a, unsigned b, unsigned c, unsigned d, unsigned e, unsigned f, unsigned g,
                                               unsigned h) {
    ROUND ROUND ROUND ROUND ROUND ROUND
    return a + b + c + d;
}

static __attribute__((noipa)) unsigned plain(unsigned a, unsigned b, unsigned c, unsigned d, unsigned e, unsigned f, unsigned g,
                                             unsigned h) {
    ROUND ROUND ROUND ROUND ROUND ROUND
    return a + b + c + d;
}

int main(void) {
    unsigned ours = 1, theirs = 1;
    for (unsigned i = 0; i < opaque(9); i++) {
        ours = stir(ours, i, i + 1, i * 2, i ^ 5, ours >> 3, i * i, ~i);
        theirs = plain(theirs, i, i + 1, i * 2, i ^ 5, theirs >> 3, i * i, ~i);
    }
    return ours != theirs;
}
