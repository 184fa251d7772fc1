// One block, with loads and stores that may alias.
// grows: 100
unsigned g(unsigned);
unsigned f(unsigned *p, unsigned x) {
    x = x * 31 + p[$i % 97]; p[$i % 89] = x;
    return x;
}
