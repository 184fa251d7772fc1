/* Consumer: a 3x3 median filter takes the specks out of a picture, and a Sobel filter finds its edges. */
#include "samples.h"

enum { WIDTH = 96, HEIGHT = 64 };

static uint8_t picture[HEIGHT][WIDTH], cleaned[HEIGHT][WIDTH], edges[HEIGHT][WIDTH];

static inline void order(int *low, int *high) {
    if (*low > *high) {
        int swapped = *low;
        *low = *high;
        *high = swapped;
    }
}

static inline void order_three(int *low, int *middle, int *high) {
    order(low, middle);
    order(middle, high);
    order(low, middle);
}

/* With the columns in order, the median is that of the largest low, the middle middle and the least high. */
static void median_row(const uint8_t *above, const uint8_t *row, const uint8_t *below, uint8_t *out) {
    for (int x = 1; x < WIDTH - 1; x++) {
        int low0 = above[x - 1], middle0 = row[x - 1], high0 = below[x - 1];
        int low1 = above[x], middle1 = row[x], high1 = below[x];
        int low2 = above[x + 1], middle2 = row[x + 1], high2 = below[x + 1];
        order_three(&low0, &middle0, &high0);
        order_three(&low1, &middle1, &high1);
        order_three(&low2, &middle2, &high2);
        order_three(&low0, &low1, &low2);
        order_three(&middle0, &middle1, &middle2);
        order_three(&high0, &high1, &high2);
        order_three(&low2, &middle1, &high0);
        out[x] = (uint8_t)middle1;
    }
}

static void sobel_row(const uint8_t *above, const uint8_t *row, const uint8_t *below, uint8_t *out) {
    for (int x = 1; x < WIDTH - 1; x++) {
        int across = above[x + 1] + 2 * row[x + 1] + below[x + 1] - above[x - 1] - 2 * row[x - 1] - below[x - 1];
        int down = below[x - 1] + 2 * below[x] + below[x + 1] - above[x - 1] - 2 * above[x] - above[x + 1];
        int strength = abs(across) + abs(down);
        out[x] = (uint8_t)(strength > 255 ? 255 : strength);
    }
}

static void prepare(void) {
    make_picture((uint8_t *)picture, WIDTH, HEIGHT);
    for (int speck = 0; speck < 200; speck++) {
        int y = random_below(HEIGHT), x = random_below(WIDTH);
        picture[y][x] = speck & 1 ? 255 : 0;
    }
}

static void run(void) {
    for (int y = 1; y < HEIGHT - 1; y++)
        median_row(picture[y - 1], picture[y], picture[y + 1], cleaned[y]);
    for (int y = 1; y < HEIGHT - 1; y++)
        sobel_row(cleaned[y - 1], cleaned[y], cleaned[y + 1], edges[y]);
}

static void verify(void) {
    for (int y = 1; y < HEIGHT - 1; y += 3) {
        for (int x = 1; x < WIDTH - 1; x++) {
            int darker = 0, lighter = 0;
            for (int dy = -1; dy <= 1; dy++) {
                for (int dx = -1; dx <= 1; dx++) {
                    darker += picture[y + dy][x + dx] < cleaned[y][x];
                    lighter += picture[y + dy][x + dx] > cleaned[y][x];
                }
            }
            CHECK(darker <= 4 && lighter <= 4);
        }
    }
    digest(edges, sizeof edges);
}
