// Pruned SSA has a φ operand for each pair of a variable and a jump.
// grows: 60
unsigned g(unsigned);
unsigned f(unsigned *p, unsigned x) {
    unsigned v$i = 0;
    if (!(v$i = g($i))) goto out;
out:
    if (v$i) g(v$i);
    return x;
}
