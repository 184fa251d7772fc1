// run:
// emit: -O2 --emit=ir
// tests-pass: sroa
#include <stdint.h>
#include <string.h>

struct point { int x, y; };
struct shape { struct point corner; double scale; char tag; };

// check: @members(
// check-not: slot
int members(int x, int y) {
    struct shape a = {{x, y}, 2.0, 'a'}, b;
    b = a;
    for (int i = 0; i < y; i++)
        b.corner.x += i;
    return b.corner.x + b.corner.y + b.tag;
}

// check: @pun(
// check-next: b0:
// check-next: bitcast i32 p0
uint32_t pun(float number) {
    uint32_t bits;
    memcpy(&bits, &number, sizeof bits);
    return bits;
}

// check: @halves(
// check-not: slot
uint64_t halves(uint64_t word) {
    union { uint64_t whole; uint32_t half[2]; } u = {word};
    u.half[0] ^= u.half[1];
    return u.whole;
}

// check: @unaligned(
// check-next: b0:
// check-next: load i64 p0
uint64_t unaligned(const char *bytes) {
    uint64_t word;
    memcpy(&word, bytes, sizeof word);
    return word;
}

int main(void) {
    return members(1, 3) != 4 + 3 + 'a' || pun(1.0f) != 0x3f800000 || halves(0x300000001) != 0x300000002 ||
           unaligned(&"x\1\0\0\0\0\0\0\0"[1]) != 1;
}
