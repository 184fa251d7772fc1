/* The heap, blocks of memory, strings and sorting. */
#include <ctype.h>

#include "random.h"

enum { SLOTS = 40, SPAN = 96 };

static int sign(int value) {
    return (value > 0) - (value < 0);
}

static uint64_t hash(const void *block, size_t size) {
    uint32_t sum = 0;
    for (const unsigned char *byte = block; size > 0; size--)
        sum = sum * 31 + *byte++;
    return sum;
}

/* A block that another overlaps, or that moves without its contents, changes the digest. */
static void churn_heap(void) {
    static char *blocks[SLOTS];
    static size_t sizes[SLOTS];
    int slot = random_below(SLOTS), action = random_below(4);
    size_t size = 1 + random_below(1 << random_below(11)), alignment = (size_t)8 << random_below(6);
    NOTE(hash(blocks[slot], sizes[slot]));
    if (action == 0) {
        blocks[slot] = realloc(blocks[slot], size);
        NOTE(hash(blocks[slot], size < sizes[slot] ? size : sizes[slot]));
    } else {
        free(blocks[slot]);
        blocks[slot] = action == 1 ? calloc(size, 1) : action == 2 ? aligned_alloc(alignment, size) : malloc(size);
        NOTE(action == 1 ? hash(blocks[slot], size) : (uintptr_t)blocks[slot] % (action == 2 ? alignment : 8));
    }
    memset(blocks[slot], 1 + random_below(255), sizes[slot] = size);
}

static void move_blocks(void) {
    unsigned char first[2 * SPAN], second[2 * SPAN];
    for (int i = 0; i < 2 * SPAN; i++)
        first[i] = second[i] = (unsigned char)(7 * i);
    int from = random_below(SPAN), to = random_below(SPAN), size = random_below(SPAN);
    memcpy(second + to, first + from, size);
    memmove(first + to, first + from, size);
    NOTE(hash(first, sizeof first) << 32 | hash(second, sizeof second));
    memset(first + from, to, size / 2);
    NOTE(hash(first, sizeof first) + sign(memcmp(first + to / 2, second + to / 2, size)));
}

static void random_string(char *string, int longest) {
    for (int left = random_below(longest + 1); left > 0; left--)
        *string++ = "abB,\xe9"[random_below(5)];
    *string = 0;
}

static void strings(void) {
    char a[32] = "", b[4];
    random_string(a, 10);
    random_string(b, 3);
    NOTE(sign(strcmp(a, b)) + 4 * sign(strncmp(a, b, 2)));
    NOTE(strspn(a, b) + 16 * strcspn(a, b));
    NOTE(strstr(a, b) ? strstr(a, b) - a : -1);
    NOTE(strchr(a, *b) ? strchr(a, *b) - a + 16 * (strrchr(a, *b) - a) : -1);
    NOTE(hash(strncpy(strncat(a, b, 2) + 16, b, 6) - 16, sizeof a));
    for (char *token = strtok(a, b); token; token = strtok(NULL, b))
        NOTE(token - a + 16 * strlen(token));
}

static int compare(const void *a, const void *b) {
    return *(const short *)a - *(const short *)b;
}

static void sort(void) {
    short values[300];
    int count = random_below(300), range = 1 + random_below(1000);
    for (int i = 0; i < count; i++)
        values[i] = (short)(range & 1 ? random_below(range) : abs(count / 2 - i));
    qsort(values, count, sizeof *values, compare);
    NOTE(hash(values, count * sizeof *values));
    NOTE(bsearch(&(short){(short)random_below(range)}, values, count, sizeof *values, compare) != NULL);
}

int main(int argc, char **argv) {
    for (int left = case_count(argc, argv); left > 0; left--) {
        churn_heap();
        move_blocks();
        strings();
        if (left % 20 == 0)
            sort();
    }
    for (int c = EOF; c < 256; c++)
        NOTE(!isalnum(c) | !ispunct(c) << 1 | !isspace(c) << 2 | !iscntrl(c) << 3 | !isxdigit(c) << 4 | (toupper(c) + 1) << 5);
    void *volatile too_large = calloc(SIZE_MAX / 2 + random_below(2), 3 + random_below(2));
    NOTE(too_large == NULL);
    print_digests();
    return 0;
}
