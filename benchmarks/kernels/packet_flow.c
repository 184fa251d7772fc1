/* Networking: forwarding IPv4 packets. Each header is validated, its flow is counted in a hash table, its
 * time to live and checksum are updated, and the payload's checksum is taken while it is copied. */
#include "kernel.h"

enum { PACKETS = 400, MOST_PAYLOAD_WORDS = 96, HOSTS = 12, FLOW_SLOTS = 512 };
enum verdict { FORWARDED, BAD_VERSION, BAD_CHECKSUM, EXPIRED, VERDICTS };

struct header {
    uint8_t version_and_length, service;
    uint16_t total_length, identity, fragment;
    uint8_t time_to_live, protocol;
    uint16_t checksum;
    uint32_t source, destination;
};

struct packet {
    union {
        struct header fields;
        uint16_t words[sizeof(struct header) / 2];
    } header;
    uint16_t payload[MOST_PAYLOAD_WORDS];
};

static struct packet received[PACKETS], sent[PACKETS];
static uint16_t payload_sums[PACKETS];
static int planted[VERDICTS], verdicts[VERDICTS];
static struct flow {
    uint32_t source, destination, packets, bytes;
} flows[FLOW_SLOTS];

static uint16_t fold(uint32_t sum) {
    sum = (sum & 0xffff) + (sum >> 16);
    return (uint16_t)(sum + (sum >> 16));
}

static uint16_t header_sum(const struct packet *packet) {
    uint32_t sum = 0;
    for (int i = 0; i < COUNT(packet->header.words); i++)
        sum += packet->header.words[i];
    return fold(sum);
}

static uint16_t copy_and_sum(uint16_t *restrict to, const uint16_t *restrict from, int count) {
    uint32_t sum = 0;
    for (int i = 0; i < count; i++)
        sum += to[i] = from[i];
    return fold(sum);
}

static void count_flow(const struct header *header) {
    uint32_t slot = (header->source * 31 + header->destination) * 2654435761u >> 16;
    struct flow *flow;
    do
        flow = &flows[slot++ % FLOW_SLOTS];
    while (flow->packets && (flow->source != header->source || flow->destination != header->destination));
    flow->source = header->source;
    flow->destination = header->destination;
    flow->packets++;
    flow->bytes += header->total_length;
}

static enum verdict forward(const struct packet *in, struct packet *out, uint16_t *payload_sum) {
    const struct header *header = &in->header.fields;
    if (header->version_and_length != 0x45)
        return BAD_VERSION;
    if (header_sum(in) != 0xffff)
        return BAD_CHECKSUM;
    if (header->time_to_live <= 1)
        return EXPIRED;
    count_flow(header);
    out->header = in->header;
    out->header.fields.time_to_live--;
    out->header.fields.checksum = fold(header->checksum + 1u);
    *payload_sum = copy_and_sum(out->payload, in->payload, (header->total_length - (int)sizeof *header) / 2);
    return FORWARDED;
}

static void prepare(void) {
    for (struct packet *packet = received; packet < received + PACKETS; packet++) {
        struct header *header = &packet->header.fields;
        int fate = random_below(8) ? FORWARDED : random_below(VERDICTS);
        int words = random_between(10, MOST_PAYLOAD_WORDS);
        header->version_and_length = fate == BAD_VERSION ? 0x65 : 0x45;
        header->total_length = (uint16_t)(sizeof *header + 2 * words);
        header->time_to_live = (uint8_t)(fate == EXPIRED ? 1 : random_between(2, 64));
        header->source = 0x0a000000u + random_below(HOSTS);
        header->destination = 0xc0a80000u + random_below(HOSTS);
        header->checksum = (uint16_t)(~header_sum(packet) ^ (fate == BAD_CHECKSUM));
        for (int i = 0; i < words; i++)
            packet->payload[i] = (uint16_t)random_word();
        planted[fate]++;
    }
}

static void run(void) {
    memset(verdicts, 0, sizeof verdicts);
    for (int slot = 0; slot < FLOW_SLOTS; slot++)
        flows[slot].packets = flows[slot].bytes = 0;
    for (int i = 0; i < PACKETS; i++)
        verdicts[forward(&received[i], &sent[verdicts[FORWARDED]], &payload_sums[i])]++;
}

static void verify(void) {
    CHECK(memcmp(verdicts, planted, sizeof planted) == 0);
    for (int i = 0; i < verdicts[FORWARDED]; i++)
        CHECK(header_sum(&sent[i]) == 0xffff);
    digest(payload_sums, sizeof payload_sums);
    digest(flows, sizeof flows);
}
