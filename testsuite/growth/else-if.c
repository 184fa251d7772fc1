// A chain of tests whose arms all meet in one block.
// grows: 60
unsigned g(unsigned);
unsigned f(unsigned *p, unsigned x) {
    if (p[$i] == x) x = g($i); else
    ;
    return x;
}
