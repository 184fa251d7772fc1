// Loops that are short by the way they are written get neither a call nor a vector copy.
// emit: -O2 -S
// check: length_in_parts:
// check-not: memset
// check: wild_copy:
// check-not: xmm
// check: clear_tags:
// check-count-1: movb
// check: .size
unsigned char *length_in_parts(unsigned char *out, unsigned length) {
    for (; length >= 255; length -= 255) *out++ = 255;
    return out;
}

void wild_copy(char *to, const char *from, char *end) {
    do __builtin_memcpy(to, from, 8), to += 8, from += 8;
    while (to < end);
}

struct value { double number; char tag; };
void clear_tags(struct value *values, int count) {
    for (int i = 0; i < count; i++) values[i].tag = 0;
}
