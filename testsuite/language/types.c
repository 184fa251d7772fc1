// The types of constants and of the results of operators.
// compile:
#define IS(expr, type) _Static_assert(__builtin_types_compatible_p(__typeof__(expr) *, type *), #expr)
struct { unsigned narrow : 31, full : 32; unsigned long small : 3; } bits;
const struct { int row[2]; } frozen;
enum natural { zero } natural;
int *p, (*open)[], (*closed)[3];
const void *any;
volatile int *shaky;

IS(2147483648, long);
IS(0x80000000, unsigned);
IS(1ull, unsigned long long);
IS('a', int);
IS(u'a', unsigned short);
IS(1.0f32 + 1.0f, _Float32);
IS(1.0fi + 1.0, _Complex double);
IS(zero, int);
IS(+natural, unsigned);
IS(+bits.narrow, int);
IS(+bits.full, unsigned);
IS(+bits.small, int);
IS(+(unsigned)bits.narrow, unsigned);
IS(1u + 1L, long);
IS(1ul + 1LL, unsigned long long);
IS((char)1 << 1L, int);
IS((_BitInt(7))1 + (_BitInt(9))1, _BitInt(9));
IS((unsigned _BitInt(32))1 + 1, unsigned);
IS(p - p, long);
IS(frozen.row[0], const int);
IS((const int)1, int);
IS((0, frozen.row), const int *);
IS(p ? p : (void *)0, int *);
IS(p ? p : (void *)(0 * (long)p), void *);
IS(p ? shaky : any, const volatile void *);
_Static_assert(sizeof *(p ? open : closed) == 3 * sizeof(int), "the composite type");
_Static_assert(_Generic("text", char *: 1) && _Generic(frozen.row[0], int: 1), "");
_Static_assert(sizeof L"\U0001F600" == 8 && sizeof u"\U0001F600" == 6 && sizeof "\U0001F600" == 5, "");

typedef int name;
void hides(name name) { IS(name, int); }
void reuses(void) { name: { long name; IS(name, long); } name after; IS(after, int); }
