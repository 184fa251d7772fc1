// Diamonds, one after the other.
// grows: 60
unsigned g(unsigned);
unsigned f(unsigned *p, unsigned x) {
    if (p[$i] > x) x = g(x); else x += $i;
    return x;
}
