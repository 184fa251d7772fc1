/* Sorting and searching. The sort is a quicksort that turns to heapsort when its splits go badly. */
#include <stdint.h>
#include <stdlib.h>

typedef int (*comparison)(const void *, const void *);
typedef uint32_t __attribute__((may_alias)) word;

enum { SHORT_RUN = 8 };

struct elements {
    size_t size;
    comparison compare;
};

static void swap(char *a, char *b, size_t size) {
    if (((uintptr_t)a | (uintptr_t)b | size) % sizeof(word) == 0) {
        for (; size > 0; size -= sizeof(word), a += sizeof(word), b += sizeof(word)) {
            word held = *(word *)a;
            *(word *)a = *(word *)b;
            *(word *)b = held;
        }
    }
    for (; size > 0; size--) {
        char held = *a;
        *a++ = *b;
        *b++ = held;
    }
}

/* Swaps two elements if they are out of order, and says whether they were. */
static int order(struct elements elements, char *first, char *second) {
    if (elements.compare(first, second) <= 0)
        return 0;
    swap(first, second, elements.size);
    return 1;
}

static void insertion_sort(struct elements elements, char *base, size_t count) {
    for (size_t i = 1; i < count; i++)
        for (char *at = base + i * elements.size; at > base && order(elements, at - elements.size, at);)
            at -= elements.size;
}

static void sift_down(struct elements elements, char *base, size_t parent, size_t count) {
    size_t size = elements.size;
    for (size_t child; (child = 2 * parent + 1) < count; parent = child) {
        if (child + 1 < count && elements.compare(base + child * size, base + (child + 1) * size) < 0)
            child++;
        if (!order(elements, base + child * size, base + parent * size))
            return;
    }
}

static void heap_sort(struct elements elements, char *base, size_t count) {
    for (size_t parent = count / 2; parent-- > 0;)
        sift_down(elements, base, parent, count);
    while (--count > 0) {
        swap(base, base + count * elements.size, elements.size);
        sift_down(elements, base, 0, count);
    }
}

/* Partitions around the median of three, and returns where that ends up. */
static size_t partition(struct elements elements, char *base, size_t count) {
    size_t size = elements.size, low = 0, high = count;
    char *middle = base + count / 2 * size, *last = base + (count - 1) * size;
    order(elements, middle, base);
    if (order(elements, base, last))
        order(elements, middle, base);
    for (;;) {
        while (++low < count && elements.compare(base + low * size, base) < 0) {}
        while (--high > 0 && elements.compare(base, base + high * size) < 0) {}
        if (low >= high)
            break;
        swap(base + low * size, base + high * size, size);
    }
    swap(base, base + high * size, size);
    return high;
}

static void sort(struct elements elements, char *base, size_t count, int splits_left) {
    while (count > SHORT_RUN) {
        if (splits_left-- == 0) {
            heap_sort(elements, base, count);
            return;
        }
        size_t pivot = partition(elements, base, count);
        sort(elements, base + (pivot + 1) * elements.size, count - pivot - 1, splits_left);
        count = pivot;
    }
    insertion_sort(elements, base, count);
}

void qsort(void *base, size_t count, size_t size, comparison compare) {
    sort((struct elements){size, compare}, base, count, 2 * (32 - __builtin_clz(count | 1)));
}

void *bsearch(const void *key, const void *base, size_t count, size_t size, comparison compare) {
    for (size_t low = 0, high = count; low < high;) {
        size_t middle = low + (high - low) / 2;
        const char *element = (const char *)base + middle * size;
        int side = compare(key, element);
        if (side == 0)
            return (void *)element;
        if (side < 0)
            high = middle;
        else
            low = middle + 1;
    }
    return NULL;
}
