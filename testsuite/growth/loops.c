// Loops, one after the other.
// grows: 25
unsigned g(unsigned);
unsigned f(unsigned *p, unsigned x) {
    for (unsigned i = 0; i < p[$i]; i++) x += g(i);
    return x;
}
