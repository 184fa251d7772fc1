// emit: -O2 --emit=ir
// tests-pass: exit-values

// After the loop, the bytes are reached from the stepped pointers, so the old ones die at their steps.
// check: @copy(
// check: branch
// check-not: +3]
// check: return
void copy(volatile char *to, volatile char *from, long count) {
    do {
        *to++ = *from++;
        *to++ = *from++;
        *to++ = *from++;
    } while (*from & 1);
    if (count)
        *to = *from;
}
