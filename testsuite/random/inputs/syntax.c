#define JOIN(a, b) a##b
#define TEXT(...) #__VA_ARGS__
#define FIRST(x, ...) x __VA_OPT__(+ 1)
#if defined JOIN && (1 << 4) / 2 > 'a' - 90 && __has_include(<stdarg.h>)
#include <stdarg.h>
#elif 0
#error never
#endif
#pragma pack(push, 2)
struct packed { char tag; int value : 7, : 0; union { float real; unsigned bits; }; short tail[]; };
#pragma pack(pop)
typedef enum : unsigned char { LOW = 1, HIGH = LOW << 3 } Level;
typedef int Vector __attribute__((vector_size(16)));
typedef struct node { struct node *next; _Alignas(16) long double weight; int (*visit)(struct node *, ...); } Node;
_Static_assert(sizeof(Node) % 16 == 0, "aligned");
static const char *const names[] = {[LOW] = "low\n", [2 ... 4] = u8"mid" TEXT(a, "b"), [HIGH] = &"high"[1]};
static Node ring[2] = {{.next = ring + 1, 0x1.8p3L}, [1].next = &ring[0]};
extern _Thread_local _Atomic unsigned long counter __attribute__((aligned(8), visibility("hidden")));
int JOIN(old, _style)(a, b) int a; char *b; { return a + b[0]; }
static inline void release(int *p) { *p = FIRST(0, 1); }

static double sum(int count, ...) {
    va_list list;
    va_start(list, count);
    _Complex double total = 1.0 + 2.0i;
    while (count-- > 0)
        total *= va_arg(list, double);
    va_end(list);
    return __real__ total;
}

int run(int n, int grid[static n][n], struct packed *restrict p, Vector v) {
    static void *labels[] = {&&even, &&odd};
    __attribute__((cleanup(release))) int held = _Generic(n + 1L, long: 1, default: 2), row[n + 1];
    typeof(*p) *copy = (struct packed *){p};
    __int128 wide = (__int128)n << 70 | __builtin_offsetof(Node, visit);
    goto *labels[n & 1];
even:
    for (int i = 0; i < n; i++)
        switch (grid[i][0] ?: i) {
        case 1 ... 3: row[i] = ({ int t = p->value++; t * t; }); [[fallthrough]];
        case 'x': continue;
        default: __atomic_fetch_add(&held, 1, 5); break;
        }
odd:
    do
        __asm__ volatile("addl %[by], %0" : "+r"(held) : [by] "ir"(3) : "cc", "memory");
    while (0);
    v = __builtin_shufflevector(v, v * 2, 0, 5, 2, 7);
    counter += __builtin_mul_overflow(n, held, &held) ? sizeof row : _Alignof(Level);
    return v[1] + (int)(wide / 3) + sum(2, 1.5, ring->weight > 1 ? 2.f : -3e2) + !copy->bits + *names[n % 2 + 1];
}
