// A switch in a loop, with a variable for each case.
// grows: 60
unsigned g(unsigned);
unsigned f(unsigned *p, unsigned x) {
    unsigned v$i = 0;
    while ((x = g(x))) switch (x) {
    case $i: v$i = g(0); break;
    }
    g(v$i);
    return x;
}
