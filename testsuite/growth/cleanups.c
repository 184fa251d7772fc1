// Each early return runs the cleanups of all variables before it.
// grows: 30
void drop(unsigned *);
unsigned g(unsigned);
unsigned f(unsigned *p, unsigned x) {
    __attribute__((cleanup(drop))) unsigned v$i = g($i); if (v$i < x) return $i;
    return x;
}
