/* Aligned allocation, as the SSE headers provide it. */
#ifndef _MM_MALLOC_H_INCLUDED
#define _MM_MALLOC_H_INCLUDED

#include <stdlib.h>

extern int posix_memalign(void **, size_t, size_t);

static __inline__ void *_mm_malloc(size_t __size, size_t __align) {
  void *__block;
  if (__align == 1 || __align == 2 || __align == 4)
    __align = sizeof(void *);
  return posix_memalign(&__block, __align, __size) == 0 ? __block : NULL;
}

static __inline__ void _mm_free(void *__block) { free(__block); }

#endif
