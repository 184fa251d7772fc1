/* Office: drawing outlines. Cubic Bézier curves are cut into straight pieces, which Bresenham's method
 * plots. */
#include "kernel.h"

enum { SIDE = 128, CURVES = 120, LOG_PIECES = 4, PIECES = 1 << LOG_PIECES };

struct point {
    int x, y;
};

static struct point controls[CURVES][4];
static uint8_t canvas[SIDE * SIDE];

/* A coordinate of the point `t` pieces along the curve, from Bernstein's polynomials. */
static inline int blend(int a, int b, int c, int d, int t) {
    int u = PIECES - t;
    int sum = u * u * (u * a + 3 * t * b) + t * t * (3 * u * c + t * d);
    return (sum + (1 << (3 * LOG_PIECES - 1))) >> 3 * LOG_PIECES;
}

static void draw_line(struct point from, struct point to, uint8_t ink) {
    int dx = abs(to.x - from.x), dy = -abs(to.y - from.y);
    int step_x = from.x < to.x ? 1 : -1, step_y = from.y < to.y ? SIDE : -SIDE;
    int error = dx + dy;
    uint8_t *pixel = canvas + from.y * SIDE + from.x;
    for (int left = dx > -dy ? dx : -dy; left >= 0; left--) {
        if (*pixel < ink)
            *pixel = ink;
        int doubled = 2 * error;
        if (left && doubled >= dy) {
            error += dy;
            pixel += step_x;
        }
        if (left && doubled <= dx) {
            error += dx;
            pixel += step_y;
        }
    }
}

static void draw_curve(const struct point *p, uint8_t ink) {
    struct point from = p[0];
    for (int t = 1; t <= PIECES; t++) {
        struct point to = {blend(p[0].x, p[1].x, p[2].x, p[3].x, t), blend(p[0].y, p[1].y, p[2].y, p[3].y, t)};
        draw_line(from, to, ink);
        from = to;
    }
}

static uint8_t ink_of(int curve) {
    return (uint8_t)(curve * 37 | 1);
}

static void prepare(void) {
    for (int curve = 0; curve < CURVES; curve++) {
        for (int i = 0; i < 4; i++) {
            controls[curve][i].x = random_below(SIDE);
            controls[curve][i].y = random_below(SIDE);
        }
    }
}

static void run(void) {
    memset(canvas, 0, sizeof canvas);
    for (int curve = 0; curve < CURVES; curve++)
        draw_curve(controls[curve], ink_of(curve));
}

/* A curve passes through its ends, and through a known mean of its control points. */
static void verify(void) {
    for (int curve = 0; curve < CURVES; curve++) {
        const struct point *p = controls[curve];
        int x = (p[0].x + 3 * p[1].x + 3 * p[2].x + p[3].x + 4) / 8;
        int y = (p[0].y + 3 * p[1].y + 3 * p[2].y + p[3].y + 4) / 8;
        CHECK(canvas[y * SIDE + x] >= ink_of(curve) && canvas[p[3].y * SIDE + p[3].x] >= ink_of(curve));
    }
    digest(canvas, sizeof canvas);
}
