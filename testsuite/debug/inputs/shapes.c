#include <stdarg.h>
#include <stddef.h>

enum colour { RED, GREEN = 5, BLUE = -1 };
enum { UNNAMED = 77 };
typedef struct point { int x, y; } point;
struct shape {
    point corners[2];
    enum colour colour;
    unsigned filled : 1;
    signed depth : 5;
    union { float ratio; unsigned bits; };
    const char *name;
    struct shape *next;
    int (*measure)(struct shape, int, ...);
};

long total = 3;
_Thread_local int mine = 8;
static const int limit = 12;

static int area(struct shape shape, int scale, ...)
{
    static short calls = 40;
    int width = shape.corners[1].x - shape.corners[0].x; // area: first
    int height = shape.corners[1].y - shape.corners[0].y;
    calls++;
    return width * height * scale; // area: return
}

static int old_style(letter, ratio) char letter; float ratio;
{
    return letter + ratio; // old style
}

static int sum(int count)
{
    _Alignas(64) int aligned = 9;
    int squares[count];
    for (int i = 0; i < count; i++) { // sum: loop
        if (i == 1)
            continue; // sum: continue
        int count = i * i;
        squares[i] = count; // sum: inner
    }
    squares[1] = 1;
    return squares[count - 1] + aligned; // sum: return
}

int main(void)
{
    struct shape box = {{{1, 2}, {4, 6}}, GREEN, 1, -3, {0.5f}, "box", NULL, area};
    long double wide = 1.25L;
    double _Complex turn = 1.0 + 2.0i;
    unsigned char grid[2][3] = {{1, 2, 3}, {4, 5, 6}};
    _Bool done = 1;
    total += area(box, 2); // main: call
    total += sum(4);
    total += old_style('a', 2.5f);
    return total + mine + limit != 164 || !done || wide < 1 || !turn || !grid[1][2];
}
