// A misaligned access faults, so packed members and copies of unknown alignment are split.
// flags: --target=st231-elf
// run: -O0
// run: -O2
// run: -O2 -mcpu=st231x -fmax-regs=8
#include <assert.h>
#include <string.h>

struct __attribute__((packed)) record {
    char tag;
    short half;
    int word;
    long long pair;
    unsigned field : 27;
};

__attribute__((noipa)) long long update(struct record *record, char *bytes) {
    int word;
    memcpy(&word, bytes + 1, sizeof word);
    record->word += word;
    record->pair -= record->half;
    record->field++;
    memcpy(bytes + 3, &record->pair, 8);
    return record->pair + record->half;
}

int main(void) {
    struct record records[2] = {{0}, {1, -2, 0x01020304, 0x1122334455667788, 0x3ffffff}};
    _Alignas(8) char bytes[12] = {0, 1, 0, 0, 1};
    assert(update(&records[1], bytes) == 0x1122334455667788);
    assert(records[1].word == 0x02020305 && records[1].field == 0x4000000 && records[1].tag == 1);
    assert(bytes[3] == (char)0x8a && bytes[10] == 0x11 && bytes[11] == 0);
}
