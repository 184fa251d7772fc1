// The path that has found a narrow character gets its own copy of the test for room, and so skips the second test for width.
// emit: -O2 --emit=ir
// check: @decode(
// check-count-1: icmp {{s[lg][te]}}
int wide(int), fail(void);
void put(int), put_wide(int);

void decode(int c, unsigned room) {
    unsigned width = c >= 0 ? 1 : wide(c);
    if (width + room > 100u)
        fail();
    else if (c >= 0)
        put(c);
    else
        put_wide(c);
}
