// A chain of conditional operators that pick constants.
// grows: 80
unsigned g(unsigned);
unsigned f(unsigned *p, unsigned x) {
    x =
        x < $i * 3 ? $i * 7 % 100 :
        0;
    return x;
}
