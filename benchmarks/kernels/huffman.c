/* Consumer: entropy coding. A canonical Huffman code is built for a text, which is packed with it and then
 * unpacked through a look-up table, with a slower way for the long codes. */
#include "samples.h"

enum { SIZE = 10000, SYMBOLS = 256, LONGEST = 24, TABLE_BITS = 7 };

static uint8_t text[SIZE], packed[SIZE + 4], restored[SIZE];
static int packed_size;

static uint8_t lengths[SYMBOLS], in_code_order[SYMBOLS];
static uint32_t codes[SYMBOLS], first_code[LONGEST + 2];
static int first_index[LONGEST + 2];
static struct entry {
    uint8_t symbol, length;
} table[1 << TABLE_BITS];

static int take_lightest(const int *weights, int *roots, int count) {
    int lightest = 0;
    for (int i = 1; i < count; i++)
        if (weights[roots[i]] < weights[roots[lightest]])
            lightest = i;
    int node = roots[lightest];
    roots[lightest] = roots[count - 1];
    return node;
}

static void choose_lengths(void) {
    int weights[2 * SYMBOLS] = {0}, parents[2 * SYMBOLS] = {0}, roots[SYMBOLS], count = 0;
    for (int i = 0; i < SIZE; i++)
        weights[text[i]]++;
    for (int symbol = 0; symbol < SYMBOLS; symbol++)
        if (weights[symbol])
            roots[count++] = symbol;
    for (int node = SYMBOLS; count > 1; node++, count--) {
        int first = take_lightest(weights, roots, count), second = take_lightest(weights, roots, count - 1);
        weights[node] = weights[first] + weights[second];
        parents[first] = parents[second] = roots[count - 2] = node;
    }
    for (int symbol = 0; symbol < SYMBOLS; symbol++) {
        lengths[symbol] = 0;
        for (int node = symbol; parents[node]; node = parents[node])
            lengths[symbol]++;
    }
}

static void assign_codes(void) {
    uint32_t code = 0;
    int index = 0;
    memset(table, 0, sizeof table);
    for (int length = 1; length <= LONGEST + 1; length++, code <<= 1) {
        first_code[length] = code;
        first_index[length] = index;
        for (int symbol = 0; symbol < SYMBOLS; symbol++) {
            if (lengths[symbol] != length)
                continue;
            for (int rest = 0; length <= TABLE_BITS && rest < 1 << (TABLE_BITS - length); rest++)
                table[code << (TABLE_BITS - length) | rest] = (struct entry){(uint8_t)symbol, (uint8_t)length};
            in_code_order[index++] = (uint8_t)symbol;
            codes[symbol] = code++;
        }
    }
}

static int pack(const uint8_t *in, int size, uint8_t *out) {
    uint32_t buffer = 0;
    int held = 0, written = 0;
    for (int i = 0; i < size; i++) {
        buffer = buffer << lengths[in[i]] | codes[in[i]];
        for (held += lengths[in[i]]; held >= 8; held -= 8)
            out[written++] = (uint8_t)(buffer >> (held - 8));
    }
    out[written++] = (uint8_t)(buffer << (8 - held));
    return written;
}

static void unpack(const uint8_t *in, uint8_t *out, int size) {
    uint32_t buffer = 0;
    int held = 0;
    for (int i = 0; i < size; i++) {
        for (; held <= 24; held += 8)
            buffer |= (uint32_t)*in++ << (24 - held);
        int length = table[buffer >> (32 - TABLE_BITS)].length;
        if (length) {
            out[i] = table[buffer >> (32 - TABLE_BITS)].symbol;
        } else {
            length = TABLE_BITS + 1;
            while (buffer >> (32 - length) >= first_code[length + 1] >> 1)
                length++;
            out[i] = in_code_order[first_index[length] + (buffer >> (32 - length)) - first_code[length]];
        }
        buffer <<= length;
        held -= length;
    }
}

static void prepare(void) {
    make_prose(text, SIZE);
}

static void run(void) {
    choose_lengths();
    assign_codes();
    packed_size = pack(text, SIZE, packed);
    unpack(packed, restored, SIZE);
}

static void verify(void) {
    CHECK(packed_size < SIZE * 5 / 8 && memcmp(text, restored, SIZE) == 0);
    digest(packed, packed_size);
}
