// What the back end cannot do is an error at its line.
// compile: -O0 -c
// compile: -O2 -c
// compile: -O2 -g -c
long many(long, long, long, long, long, long, long);
long few(long a) {
    __attribute__((musttail)) return many(a, a, a, a, a, a, a); // error: more of the stack
}
void crowded(long a) {
    __asm__("" : : "Q"(a), "Q"(a + 1), "Q"(a + 2), "Q"(a + 3), "Q"(a + 4)); // error: more registers
}
void modifier(long a) {
    __asm__("# %n0" : : "r"(a)); // error: does not suit
}
void dynamic(int n) {
    char block[n];
    __asm__("" : : "r"(block) : "rbp", "memory"); // error: frame pointer
}
void use(char *, char *);
void deep(void) { char a[1100 << 20], b[1100 << 20]; use(a, b); } // error: limit of 2 GiB
