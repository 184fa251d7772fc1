/* The heap: chunks with boundary tags, and a free list for each power of two.
 *
 * Chunks tile the heap from its start up to `top`, above which nothing is in use. A freed chunk merges with
 * its free neighbours, or with the space above `top`, so no two free chunks ever touch. */
#include <stdlib.h>
#include <string.h>

#include "../internal.h"

struct chunk {
    /* Zero for the first chunk. */
    size_t previous_size;
    /* Includes this header. The lowest bit says that the chunk is free. */
    size_t size;
    /* Only in a free chunk; in any other, this is where the caller's data starts. */
    struct chunk *next, **link;
};

enum { FREE = 1, HEADER = offsetof(struct chunk, next), ALIGNMENT = HEADER, BINS = 32, MOST_TRIES = 16 };

static struct chunk *bins[BINS];
/* A header of size zero, which holds the size of the last chunk. */
static struct chunk *top;
/* Nothing from here up has ever been written, so it is still zero. */
static char *untouched;

static struct chunk *at(void *base, ptrdiff_t offset) {
    return (struct chunk *)((char *)base + offset);
}

static int bin_of(size_t size) {
    return 31 - __builtin_clz(size);
}

static void set_size(struct chunk *chunk, size_t size) {
    chunk->size = at(chunk, size)->previous_size = size;
}

/* Takes a chunk off its free list, and returns its size. */
static size_t claim(struct chunk *chunk) {
    *chunk->link = chunk->next;
    if (chunk->next)
        chunk->next->link = chunk->link;
    return chunk->size &= ~FREE;
}

static void release(struct chunk *chunk) {
    size_t size = chunk->size;
    if (at(chunk, size)->size & FREE)
        size += claim(at(chunk, size));
    if (chunk->previous_size && at(chunk, -chunk->previous_size)->size & FREE) {
        chunk = at(chunk, -chunk->previous_size);
        size += claim(chunk);
    }
    if (at(chunk, size) == top) {
        top = chunk;
        top->size = 0;
        return;
    }
    set_size(chunk, size);
    chunk->size |= FREE;
    chunk->link = &bins[bin_of(size)];
    chunk->next = *chunk->link;
    if (chunk->next)
        chunk->next->link = &chunk->next;
    *chunk->link = chunk;
}

/* Cuts a chunk that is in use in two, and returns the second part. */
static struct chunk *split(struct chunk *chunk, size_t size) {
    set_size(at(chunk, size), chunk->size - size);
    set_size(chunk, size);
    return at(chunk, size);
}

/* Frees what a chunk has beyond `size`, and returns its data. */
static void *trim(struct chunk *chunk, size_t size) {
    if (chunk->size >= size + sizeof *chunk)
        release(split(chunk, size));
    return at(chunk, HEADER);
}

/* A linker script may define these two, to give the heap memory of its own. That memory need not be zero. */
extern char __heap_start[] __attribute__((weak)), __heap_end[] __attribute__((weak));

static struct chunk *first_chunk(void) {
    if (__heap_end) {
        __libc_heap_start = (char *)(((uintptr_t)__heap_start + 15) & -16);
        __libc_heap_end = __heap_end;
        if (!__heap_start || __libc_heap_start > __libc_heap_end)
            __libc_heap_start = __libc_heap_end;
    }
    return at(__libc_heap_start, 0);
}

/* Makes `chunk`, which is `top` or the last one, this large, if the heap has room. */
static int grow_at_top(struct chunk *chunk, size_t size) {
    if (size + HEADER > (size_t)(__libc_heap_end - (char *)chunk))
        return 0;
    set_size(chunk, size);
    top = at(chunk, size);
    top->size = 0;
    if (untouched < (char *)top + HEADER)
        untouched = (char *)top + HEADER;
    return 1;
}

/* A request too large to be met becomes one that fails without overflowing. */
static size_t chunk_size_for(size_t request) {
    size_t size = request > SIZE_MAX - 256 ? SIZE_MAX - 256 : request;
    size = (size + HEADER + ALIGNMENT - 1) & -(size_t)ALIGNMENT;
    return size < sizeof(struct chunk) ? sizeof(struct chunk) : size;
}

static struct chunk *find_free(size_t size) {
    for (int bin = bin_of(size); bin < BINS; bin++) {
        struct chunk *chunk = bins[bin];
        for (int tries = 0; chunk && tries < MOST_TRIES; tries++, chunk = chunk->next)
            if (chunk->size > size)
                return chunk;
    }
    return NULL;
}

static void *allocate(size_t request) {
    size_t size = chunk_size_for(request);
    struct chunk *chunk = find_free(size);
    if (chunk) {
        claim(chunk);
        return trim(chunk, size);
    }
    chunk = top ? top : first_chunk();
    if (grow_at_top(chunk, size))
        return at(chunk, HEADER);
    errno = ENOMEM;
    return NULL;
}

void *malloc(size_t request) {
    return allocate(request);
}

void free(void *data) {
    if (data)
        release(at(data, -HEADER));
}

void *calloc(size_t count, size_t size) {
    uint64_t total = (uint64_t)count * size;
    char *known_zero = untouched, *data = allocate(total > SIZE_MAX ? SIZE_MAX : (size_t)total);
    if (data && (data < known_zero || __heap_end))
        memset(data, 0, (size_t)total);
    return data;
}

void *realloc(void *data, size_t request) {
    if (!data)
        return allocate(request);
    struct chunk *chunk = at(data, -HEADER), *next = at(chunk, chunk->size);
    size_t size = chunk_size_for(request);
    if (size > chunk->size && next->size & FREE && chunk->size + next->size > size)
        set_size(chunk, chunk->size + claim(next));
    if (size <= chunk->size || (next == top && grow_at_top(chunk, size)))
        return trim(chunk, size);
    void *moved = allocate(request);
    if (moved) {
        memcpy(moved, data, chunk->size - HEADER);
        release(chunk);
    }
    return moved;
}

void *aligned_alloc(size_t alignment, size_t request) {
    if (alignment == 0 || alignment & (alignment - 1)) {
        errno = EINVAL;
        return NULL;
    }
    if (alignment <= ALIGNMENT)
        return allocate(request);
    /* There must be room for a whole chunk before the aligned one. */
    size_t slack = alignment + 2 * sizeof(struct chunk);
    char *data = allocate(request > SIZE_MAX - slack ? SIZE_MAX : request + slack);
    if (!data)
        return NULL;
    size_t skipped = sizeof(struct chunk) + (-((uintptr_t)data + sizeof(struct chunk)) & (alignment - 1));
    struct chunk *aligned = split(at(data, -HEADER), skipped);
    release(at(data, -HEADER));
    return trim(aligned, chunk_size_for(request));
}

int posix_memalign(void **result, size_t alignment, size_t request) {
    void *data = aligned_alloc(alignment, request);
    if (!data)
        return errno;
    *result = data;
    return 0;
}
