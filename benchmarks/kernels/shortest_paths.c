/* Networking: a link-state router's shortest paths, by Dijkstra's algorithm with a binary heap. */
#include "kernel.h"

enum { ROUTERS = 400, LINKS_EACH = 6, SOURCES = 8, UNREACHED = 1 << 30 };

static struct link {
    uint16_t to, cost;
} links[ROUTERS][LINKS_EACH];

static int32_t distances[SOURCES][ROUTERS];

struct heap {
    const int32_t *keys;
    int size;
    uint16_t routers[ROUTERS], positions[ROUTERS];
};

static void place(struct heap *heap, int position, int router) {
    heap->routers[position] = (uint16_t)router;
    heap->positions[router] = (uint16_t)position;
}

static void sift_up(struct heap *heap, int position, int router) {
    while (position > 0) {
        int parent = (position - 1) >> 1;
        if (heap->keys[heap->routers[parent]] <= heap->keys[router])
            break;
        place(heap, position, heap->routers[parent]);
        position = parent;
    }
    place(heap, position, router);
}

static int take_nearest(struct heap *heap) {
    int nearest = heap->routers[0], last = heap->routers[--heap->size];
    int position = 0;
    for (int child = 1; child < heap->size; child = 2 * position + 1) {
        if (child + 1 < heap->size && heap->keys[heap->routers[child + 1]] < heap->keys[heap->routers[child]])
            child++;
        if (heap->keys[last] <= heap->keys[heap->routers[child]])
            break;
        place(heap, position, heap->routers[child]);
        position = child;
    }
    place(heap, position, last);
    return nearest;
}

static void dijkstra(int source, int32_t *distance) {
    struct heap heap;
    heap.keys = distance;
    heap.size = 1;
    place(&heap, 0, source);
    for (int router = 0; router < ROUTERS; router++)
        distance[router] = router == source ? 0 : UNREACHED;
    while (heap.size > 0) {
        int from = take_nearest(&heap);
        for (const struct link *link = links[from]; link < links[from] + LINKS_EACH; link++) {
            int32_t offered = distance[from] + link->cost;
            if (offered < distance[link->to]) {
                int position = distance[link->to] == UNREACHED ? heap.size++ : heap.positions[link->to];
                distance[link->to] = offered;
                sift_up(&heap, position, link->to);
            }
        }
    }
}

static void prepare(void) {
    for (int router = 0; router < ROUTERS; router++) {
        for (int i = 0; i < LINKS_EACH; i++) {
            /* The first links form a ring, so that every router can be reached. */
            links[router][i].to = (uint16_t)(i == 0 ? (router + 1) % ROUTERS : random_below(ROUTERS));
            links[router][i].cost = (uint16_t)random_between(1, 1000);
        }
    }
}

static void run(void) {
    for (int source = 0; source < SOURCES; source++)
        dijkstra(source, distances[source]);
}

/* Distances are right when each is the least that any link offers. */
static void verify(void) {
    for (int source = 0; source < SOURCES; source++) {
        int32_t least[ROUTERS];
        for (int router = 0; router < ROUTERS; router++)
            least[router] = router == source ? 0 : UNREACHED;
        for (int from = 0; from < ROUTERS; from++)
            for (const struct link *link = links[from]; link < links[from] + LINKS_EACH; link++)
                if (distances[source][from] + link->cost < least[link->to])
                    least[link->to] = distances[source][from] + link->cost;
        CHECK(memcmp(least, distances[source], sizeof least) == 0);
    }
    digest(distances, sizeof distances);
}
