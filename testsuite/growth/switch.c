// An interpreter's loop.
// grows: 80
unsigned g(unsigned);
unsigned f(unsigned *p, unsigned x) {
    for (;;) switch (*p++) {
    case $i: x = g(x + $i); break;
    default: return x;
    }
    return x;
}
