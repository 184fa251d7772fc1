#include "passed.h"

int takes_partial(struct partial value) { return value.bits == 7 && *(unsigned char *)&value.flag == 1; }
int takes_nested(union nested value) { return value.halves[0].real == 1.5 && value.halves[1].real == 2.5; }
int packed_size(void) { return sizeof(struct squeezed) * 100 + _Alignof(struct squeezed); }
