// Types that Microsoft's convention passes in each of its ways, with a function that doubles one.
#define MS __attribute__((ms_abi))
typedef struct { short x; } small;
typedef struct { float x, y; } floats;
typedef struct { char x, rest[2]; } odd;
typedef struct { long x, rest[3]; } large;
#define TYPES(X) X(a, char, v) X(b, float, v) X(c, double, v) X(d, long double, v) X(e, __int128, v) \
  X(f, small, v.x) X(g, floats, v.x) X(h, odd, v.x) X(i, large, v.x) X(j, _Complex float, v)
#define TWICE(name, type, part) MS type name(int n, type v, double scale, int m, type w) { part = part * scale + n - m; return n ? v : w; }
