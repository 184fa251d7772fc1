// Comparisons of memory that are done in line look at every byte, and at no other.
#include <string.h>

#define TRY(LENGTH)                                                         \
    for (int at = 0; at < 40; at++) {                                       \
        b[at] ^= 0x80;                                                      \
        failures += (memcmp(a, b, LENGTH) == 0) != (at >= LENGTH);          \
        failures += (memcmp(a, b, LENGTH) < 0) != (at < LENGTH);            \
        b[at] ^= 0x80;                                                      \
    }

unsigned char a[40], b[40];

int main(void) {
    int failures = 0;
    TRY(1) TRY(2) TRY(3) TRY(4) TRY(5) TRY(7) TRY(8) TRY(9) TRY(16) TRY(23) TRY(32) TRY(33)
    return failures;
}
