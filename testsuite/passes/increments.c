// emit: -O2 --emit=ir
// tests-pass: increments

// Both pointers are stepped after the last use of their old values.
// check: phi
// check-not: ptradd
// check: store
// check-count-2: ptradd
void copy(char *to, const char *from) {
    char c;
    do {
        c = *from++;
        *to++ = c;
    } while (c);
}
