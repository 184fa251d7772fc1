// One block, with loads and stores that may alias.
// grows: 100
unsigned g(unsigned);
unsigned f(unsigned *p, unsigned x) {
    x = x * 31 + p[$i % 23]; p[$i % 19] = x;
    return x;
}
