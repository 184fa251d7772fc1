/* Networking: longest-prefix match of IPv4 addresses in a path-compressed binary trie. */
#include "kernel.h"

enum { ROUTES = 600, LOOKUPS = 4000, NO_ROUTE = 0 };

struct route {
    uint32_t prefix, mask;
    int length, hop;
};

struct node {
    struct route route;
    struct node *children[2];
};

static struct route routes[ROUTES];
static struct node nodes[2 * ROUTES + 1];
static int node_count;
static uint32_t addresses[LOOKUPS];
static uint16_t hops[LOOKUPS];

static struct route make_route(uint32_t address, int length, int hop) {
    uint32_t mask = length ? ~0u << (32 - length) : 0;
    return (struct route){address & mask, mask, length, hop};
}

static int bit_at(uint32_t address, int position) {
    return address >> (31 - position) & 1;
}

static struct node *new_node(struct route route) {
    nodes[node_count] = (struct node){route, {NULL, NULL}};
    return &nodes[node_count++];
}

static void insert(struct node *node, struct route route) {
    while (node->route.length < route.length) {
        struct node **link = &node->children[bit_at(route.prefix, node->route.length)];
        struct node *child = *link;
        if (!child) {
            *link = new_node(route);
            return;
        }
        int shared = node->route.length;
        while (shared < route.length && shared < child->route.length &&
               !bit_at(route.prefix ^ child->route.prefix, shared))
            shared++;
        if (shared < child->route.length) {
            *link = new_node(make_route(route.prefix, shared, NO_ROUTE));
            (*link)->children[bit_at(child->route.prefix, shared)] = child;
        }
        node = *link;
    }
    node->route.hop = route.hop;
}

static int look_up(const struct node *node, uint32_t address) {
    int hop = NO_ROUTE;
    while (node && (address & node->route.mask) == node->route.prefix) {
        if (node->route.hop != NO_ROUTE)
            hop = node->route.hop;
        node = node->children[bit_at(address, node->route.length)];
    }
    return hop;
}

static void prepare(void) {
    struct node *root = new_node(make_route(0, 0, NO_ROUTE));
    for (int i = 0; i < ROUTES; i++) {
        /* Half of the routes lie near an earlier one. */
        uint32_t near = i & 1 ? routes[random_below(i)].prefix : random_word();
        uint32_t address = near ^ random_word() >> 14;
        routes[i] = make_route(address, random_between(8, 28), i + 1);
        insert(root, routes[i]);
    }
    for (int i = 0; i < LOOKUPS; i++) {
        uint32_t near = routes[random_below(ROUTES)].prefix;
        int kept_bits = random_between(6, 31);
        addresses[i] = near ^ random_word() >> kept_bits;
    }
}

static void run(void) {
    for (int i = 0; i < LOOKUPS; i++)
        hops[i] = (uint16_t)look_up(nodes, addresses[i]);
}

static void verify(void) {
    for (int i = 0; i < LOOKUPS; i += 97) {
        struct route best = make_route(0, 0, NO_ROUTE);
        for (const struct route *route = routes; route < routes + ROUTES; route++)
            if ((addresses[i] & route->mask) == route->prefix && route->length >= best.length)
                best = *route;
        CHECK(hops[i] == best.hop);
    }
    digest(hops, sizeof hops);
}
