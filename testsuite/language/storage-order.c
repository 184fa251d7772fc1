// The scalars of a big-endian record have their most significant byte first, and bit-fields start at the top.
// targets: x86_64-linux-gnu st231-elf
// flags: -fsso-struct=little-endian
#include <stdlib.h>
#include <string.h>
#define CHECK(condition) ((condition) ? (void)0 : abort())

struct __attribute__((scalar_storage_order("big-endian"), packed)) packet {
    unsigned version : 4, length : 12;
    int offset : 24;
    short ports[2];
    float rate;
    long long total;
};
#pragma scalar_storage_order big-endian
union word { unsigned whole; unsigned char bytes[4]; };
#pragma scalar_storage_order default
struct plain { short value; };

static const struct packet fixed = {4, 0x123, -2, {1, 0x203}, 1.0f, 0x0102030405060708};
static const char image[] = "\x41\x23\xff\xff\xfe\0\1\2\3\x3f\x80\0\0\1\2\3\4\5\6\7\10";

int main(int argc, char **argv) {
    struct packet built = {3 + argc, 0x123, -2, {argc, 0x203}, argc, 0x0102030405060708}, changed = {0};
    CHECK(sizeof fixed == 21 && !memcmp(&fixed, image, 21) && !memcmp(&built, image, 21));
    changed.version = fixed.version, changed.length = built.length, changed.offset -= 2;
    changed.ports[0]++, changed.ports[argc] = fixed.ports[1], changed.rate += 1, changed.total = built.total;
    CHECK(!memcmp(&changed, image, 21) && changed.offset == -2 && changed.rate == 1);
    __typeof__(changed.total) copy = changed.total, *address = &copy;
    CHECK(*(char *)address == 8 && __builtin_offsetof(struct packet, rate) == 9);
    CHECK((union word){0x01020304}.bytes[0] == 1 && *(char *)&(struct plain){1} == 1);
}
