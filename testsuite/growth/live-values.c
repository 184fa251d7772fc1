// Many values that live across many calls.
// grows: 60
unsigned g(unsigned);
unsigned f(unsigned *p, unsigned x) {
    unsigned v$i = g($i);
    x = g(x ^ v$i);
    return x;
}
