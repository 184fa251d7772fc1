// A state machine.
// grows: 40
unsigned g(unsigned);
unsigned f(unsigned *p, unsigned x) {
    for (unsigned s = 0, c;;) switch (c = *p++, s) {
    case $i: if (c == $i * 37 % 127) s = $far; else if (c > 64) s = $next % $size, x += $i; else return x; break;
    }
    return x;
}
