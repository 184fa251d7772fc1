// Records are laid out as gcc lays them out.
// compile:
// compile: --target=st231-elf
#include <stddef.h>
#define SHAPE(type, size, align) _Static_assert(sizeof(type) == (size) && _Alignof(type) == (align), #type)

struct straddle { char c; int a : 20, b : 20; };
SHAPE(struct straddle, 8, 4);
struct padding { char c; int : 3; };
SHAPE(struct padding, 2, 1);
struct separated { char a; int : 0; char b; };
SHAPE(struct separated, 5, 1);
struct __attribute__((packed)) packed { char c; int a : 31; long long b : 63; };
SHAPE(struct packed, 13, 1);
struct one_packed { char c; int a __attribute__((packed)); short s; };
SHAPE(struct one_packed, 8, 2);
struct raised { char c; _Alignas(32) char d; };
SHAPE(struct raised, 64, 32);
typedef int loose __attribute__((aligned(1)));
struct lowered { char c; loose l; };
SHAPE(struct lowered, 5, 1);
union bits { char c; long long wide : 9; };
SHAPE(union bits, 8, 8);
struct tailed { char c; double tail[]; };
SHAPE(struct tailed, 8, 8);
struct bytes { char c[4]; };
SHAPE(_Atomic struct bytes, 4, 4);

#pragma pack(push, 2)
struct limited { char c; double d; int bits : 30; };
#pragma pack(pop)
SHAPE(struct limited, 14, 2);
struct restored { char c; double d; struct { int x, y[3]; }; };
_Static_assert(offsetof(struct restored, y[2]) == 28, "");

enum __attribute__((packed)) small { small = 255 };
SHAPE(enum small, 1, 1);
enum wide { wide = 1LL << 40 };
SHAPE(enum wide, 8, 8);
typedef unsigned half __attribute__((mode(HI)));
SHAPE(half, 2, 2);
SHAPE(long, sizeof(void *), sizeof(void *));
SHAPE(long double, 2 * sizeof(void *), 2 * sizeof(void *));
