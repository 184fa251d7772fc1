// A state machine of labels, as lexer generators write it.
// grows: 40
unsigned g(unsigned);
unsigned f(unsigned *p, unsigned x) {
    unsigned c;
    s$i: c = *p++; if (c == $i * 37 % 127) goto s$far; if (c <= 64) return x; x += $i;
    return x;
}
