/* Automotive: a CAN controller in software. Frames get their CRC-15 and their stuff bits and go on the wire a
 * bit at a time; the receiver undoes all that. */
#include "kernel.h"

enum { FRAMES = 120, LONGEST_ON_WIRE = 130, CRC_POLYNOMIAL = 0x4599, LONGEST_RUN = 5 };

struct frame {
    uint16_t identifier, length;
    uint8_t data[8];
};

/* One end of the wire, and what it remembers of the bits that have passed. */
struct line {
    uint8_t *wire;
    unsigned level, run_length, crc;
};

static struct frame sent[FRAMES], received[FRAMES];
static uint8_t wire[FRAMES * LONGEST_ON_WIRE];
static int intact_frames;

/* Notes a bit of the frame, and says whether a stuff bit follows it. */
static inline int pass_bit(struct line *line, unsigned bit) {
    line->crc <<= 1;
    if ((line->crc >> 15 & 1) != bit)
        line->crc ^= CRC_POLYNOMIAL;
    line->run_length = bit == line->level ? line->run_length + 1 : 1;
    line->level = bit;
    if (line->run_length < LONGEST_RUN)
        return 0;
    line->level = !bit;
    line->run_length = 1;
    return 1;
}

static inline void put_field(struct line *line, unsigned value, int width) {
    while (width-- > 0) {
        unsigned bit = value >> width & 1;
        *line->wire++ = (uint8_t)bit;
        if (pass_bit(line, bit))
            *line->wire++ = !bit;
    }
}

static inline unsigned get_field(struct line *line, int width) {
    unsigned value = 0;
    while (width-- > 0) {
        unsigned bit = *line->wire++;
        value = value << 1 | bit;
        if (pass_bit(line, bit))
            line->wire++;
    }
    return value;
}

static uint8_t *transmit(uint8_t *position, const struct frame *frame) {
    struct line line = {position, 1, 0, 0};
    put_field(&line, (unsigned)frame->identifier << 7 | frame->length, 19);
    for (int i = 0; i < frame->length; i++)
        put_field(&line, frame->data[i], 8);
    put_field(&line, line.crc, 15);
    return line.wire;
}

static uint8_t *receive(uint8_t *position, struct frame *frame) {
    struct line line = {position, 1, 0, 0};
    unsigned header = get_field(&line, 19);
    frame->identifier = (uint16_t)(header >> 7);
    frame->length = header & 15;
    for (int i = 0; i < frame->length; i++)
        frame->data[i] = (uint8_t)get_field(&line, 8);
    get_field(&line, 15);
    intact_frames += (line.crc & 0x7fff) == 0;
    return line.wire;
}

static void prepare(void) {
    for (struct frame *frame = sent; frame < sent + FRAMES; frame++) {
        frame->identifier = (uint16_t)random_below(2048);
        frame->length = (uint16_t)random_between(1, 8);
        random_fill(frame->data, frame->length);
    }
}

static void run(void) {
    uint8_t *position = wire;
    for (int i = 0; i < FRAMES; i++)
        position = transmit(position, &sent[i]);
    position = wire;
    intact_frames = 0;
    for (int i = 0; i < FRAMES; i++)
        position = receive(position, &received[i]);
}

static void verify(void) {
    CHECK(intact_frames == FRAMES && memcmp(sent, received, sizeof sent) == 0);
    digest(wire, sizeof wire);
}
