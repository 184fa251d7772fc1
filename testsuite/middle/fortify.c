// emit: -O2 -D_FORTIFY_SOURCE=2 --emit=ir
#include <string.h>

char buffer[16];

// check: @unknown(
// check-not: _chk
void unknown(char *to, const char *from, size_t length) {
    memcpy(to, from, length);
    memset(to, 1, length / 2);
    strcat(to, from);
}

// check: @fits(
// check-not: _chk
void fits(const char *from) { memcpy(buffer + 4, from, 12); }

// check: @doubtful(
// check: @__memcpy_chk(@buffer+4, p0, p1, i64 12)
void doubtful(const char *from, size_t length) { memcpy(buffer + 4, from, length); }
