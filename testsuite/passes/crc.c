// Bitwise cyclic redundancy checks become look-ups, however they are written, and give what they gave.
// targets: x86_64-linux-gnu st231-elf
// run: -O2
// emit: -O2 --emit=ir
// tests-pass: crc
// check: function @reflected(
// check-not: branch
// check: @crc_table
// check: function @forward(
// check-not: branch
// check: @crc_table
// check: function @fed(
// check-not: branch
// check: @crc_table
// check: function @nonlinear(
// check-not: @crc_table
// check: function @main(
// emit: -O2 -fno-optimize-crc --emit=ir
// check-not: @crc_table
#include <stdint.h>

__attribute__((noipa)) uint32_t reflected(uint32_t crc, uint8_t byte) {
    crc ^= byte;
    for (int bit = 0; bit < 8; bit++) crc = crc >> 1 ^ (0xedb88320 & -(crc & 1));
    return crc;
}

__attribute__((noipa)) uint16_t forward(uint16_t crc, uint8_t byte) {
    crc ^= byte << 8;
    for (int left = 8; left; left--) crc = crc & 0x8000 ? crc << 1 ^ 0x1021 : crc << 1;
    return crc;
}

__attribute__((noipa)) uint16_t fed(uint16_t crc, uint8_t byte) {
    for (int bit = 0; bit < 8; bit++, byte >>= 1) {
        int carry = (crc ^ byte) & 1;
        crc >>= 1;
        if (carry) crc ^= 0xa001;
    }
    return crc;
}

__attribute__((noipa)) uint32_t nonlinear(uint32_t state) {
    for (int bit = 0; bit < 8; bit++) state = (state >> 1) + (state & 1 ? 0x8421 : 0) ^ 2;
    return state;
}

int main(void) {
    uint32_t crc32 = ~0u;
    uint16_t xmodem = 0, arc = 0;
    for (const char *digit = "123456789"; *digit; digit++)
        crc32 = reflected(crc32, *digit), xmodem = forward(xmodem, *digit), arc = fed(arc, *digit);
    return ~crc32 != 0xcbf43926 || xmodem != 0x31c3 || arc != 0xbb3d;
}
