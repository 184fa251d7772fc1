/* Automotive: pointer chasing. A linked list of timed events is merge-sorted by deadline, and then searched. */
#include "kernel.h"

enum { EVENTS = 1500, SEARCHES = 20 };

static struct event {
    struct event *next;
    int32_t deadline;
    int16_t number, priority;
} events[EVENTS];

static struct event *queue;
static int32_t horizons[SEARCHES], most_urgent[SEARCHES];

static struct event *merge(struct event *first, struct event *second) {
    struct event *head = NULL, **tail = &head;
    while (first && second) {
        if (second->deadline < first->deadline) {
            *tail = second;
            second = second->next;
        } else {
            *tail = first;
            first = first->next;
        }
        tail = &(*tail)->next;
    }
    *tail = first ? first : second;
    return head;
}

/* Bin N holds a sorted run of 2^N events, or nothing. */
static struct event *sort(struct event *list) {
    struct event *bins[16] = {NULL}, *sorted = NULL;
    while (list) {
        struct event *carried = list;
        list = list->next;
        carried->next = NULL;
        int bin = 0;
        for (; bins[bin]; bin++) {
            carried = merge(bins[bin], carried);
            bins[bin] = NULL;
        }
        bins[bin] = carried;
    }
    for (int bin = 0; bin < COUNT(bins); bin++)
        sorted = merge(bins[bin], sorted);
    return sorted;
}

static int most_urgent_before(const struct event *event, int32_t horizon) {
    int number = -1, priority = -1;
    for (; event && event->deadline < horizon; event = event->next) {
        if (event->priority > priority) {
            priority = event->priority;
            number = event->number;
        }
    }
    return number;
}

static void prepare(void) {
    for (int i = 0; i < EVENTS; i++) {
        events[i].deadline = random_below(100000);
        events[i].number = (int16_t)i;
        events[i].priority = (int16_t)random_below(30000);
    }
    for (int i = 0; i < SEARCHES; i++)
        horizons[i] = random_below(100000);
}

static void run(void) {
    for (int i = 0; i < EVENTS; i++)
        events[i].next = i + 1 < EVENTS ? &events[i + 1] : NULL;
    queue = sort(events);
    for (int i = 0; i < SEARCHES; i++)
        most_urgent[i] = most_urgent_before(queue, horizons[i]);
}

static void verify(void) {
    int count = 1;
    for (const struct event *event = queue, *next; (next = event->next) != NULL; event = next, count++) {
        CHECK(event->deadline < next->deadline || (event->deadline == next->deadline && event->number < next->number));
        digest(&event->number, sizeof event->number);
    }
    CHECK(count == EVENTS);
    digest(most_urgent, sizeof most_urgent);
}
