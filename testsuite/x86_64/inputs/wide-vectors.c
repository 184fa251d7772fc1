/* Functions on wide vectors, which each compiler builds under its own PREFIX and calls in the other's build. */
#include <stdarg.h>

#define JOINED(a, b) a##b
#define NAMED(prefix, name) JOINED(prefix, name)
#define OWN(name) NAMED(PREFIX, name)
#define OTHER(name) NAMED(OTHER_PREFIX, name)
#define BOTH(result, name, parameters) result OTHER(name) parameters; result OWN(name) parameters

typedef int vector __attribute__((vector_size(BYTES)));
typedef float half __attribute__((vector_size(16)));
typedef struct { vector only[1]; } wrapped;
typedef union { vector whole; half low; } overlaid;
typedef union { vector whole; int lanes[BYTES / 4]; } punned;
typedef struct { vector first, second; } pair;
enum { LAST = BYTES / 4 - 1 };

BOTH(vector, many, (vector a, double b, vector c, vector d, vector e, vector f, vector g, vector h, int i, vector j, vector k)) {
    return a + (int)b + c + d + e + f + g + h * i + j * 3 - k;
}
BOTH(wrapped, records, (wrapped a, overlaid b, punned c, pair d)) {
    return (wrapped){{a.only[0] + b.whole * 2 + c.whole * 3 + d.first * 4 + d.second * 5}};
}
BOTH(punned, variadic, (vector named, ...)) {
    va_list list;
    va_start(list, named);
    named *= va_arg(list, int);
    named += va_arg(list, vector);
    return (punned){named + (int)va_arg(list, double)};
}

int OWN(check)(void) {
    vector v = {1, 2};
    v[LAST] = 10;
    /* These stay live across the calls. */
    vector sum = OTHER(many)(v, 2, v, v, v, v, v, v, 7, v + 1, v * 2);
    wrapped record = OTHER(records)((wrapped){{v}}, (overlaid){v + 1}, (punned){v + 2}, (pair){v + 3, v + 4});
    punned last = OTHER(variadic)(v, 3, v + 1, 5.0);
    return sum[LAST] == 145 && sum[0] == 19 && record.only[0][LAST] == 190 && last.lanes[LAST] == 46 && v[LAST] == 10;
}
