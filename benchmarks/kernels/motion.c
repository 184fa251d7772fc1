/* Consumer: a video encoder's motion search. Each 16x16 block is compared, by the sum of absolute
 * differences, with every block near it in the frame before. */
#include "samples.h"

enum { BLOCK = 16, RANGE = 3, ACROSS = 4, DOWN = 3 };
enum { WIDTH = ACROSS * BLOCK + 2 * RANGE, HEIGHT = DOWN * BLOCK + 2 * RANGE };

struct vector {
    int dx, dy, cost;
};

static uint8_t previous[WIDTH * HEIGHT], current[WIDTH * HEIGHT];
static struct vector actual[DOWN][ACROSS], found[DOWN][ACROSS];

static int block_offset(int row, int column) {
    return (RANGE + row * BLOCK) * WIDTH + RANGE + column * BLOCK;
}

/* Gives up once the sum has reached `limit`. */
static int absolute_differences(const uint8_t *a, const uint8_t *b, int limit) {
    int sum = 0;
    for (int y = 0; y < BLOCK && sum < limit; y++, a += WIDTH, b += WIDTH) {
        for (int x = 0; x < BLOCK; x++) {
            int difference = a[x] - b[x];
            sum += difference < 0 ? -difference : difference;
        }
    }
    return sum;
}

static struct vector search(const uint8_t *block, const uint8_t *reference) {
    struct vector best = {0, 0, INT32_MAX};
    for (int dy = -RANGE; dy <= RANGE; dy++) {
        for (int dx = -RANGE; dx <= RANGE; dx++) {
            int cost = absolute_differences(block, reference + dy * WIDTH + dx, best.cost);
            if (cost < best.cost)
                best = (struct vector){dx, dy, cost};
        }
    }
    return best;
}

static void prepare(void) {
    make_picture(previous, WIDTH, HEIGHT);
    for (int row = 0; row < DOWN; row++) {
        for (int column = 0; column < ACROSS; column++) {
            struct vector *moved = &actual[row][column];
            moved->dx = random_between(-RANGE, RANGE);
            moved->dy = random_between(-RANGE, RANGE);
            for (int i = 0; i < BLOCK * BLOCK; i++) {
                int at = block_offset(row, column) + i / BLOCK * WIDTH + i % BLOCK;
                current[at] = previous[at + moved->dy * WIDTH + moved->dx] ^ (uint8_t)random_below(2);
            }
        }
    }
}

static void run(void) {
    for (int row = 0; row < DOWN; row++)
        for (int column = 0; column < ACROSS; column++)
            found[row][column] = search(current + block_offset(row, column), previous + block_offset(row, column));
}

static void verify(void) {
    for (int row = 0; row < DOWN; row++)
        for (int column = 0; column < ACROSS; column++)
            CHECK(found[row][column].dx == actual[row][column].dx && found[row][column].dy == actual[row][column].dy);
    digest(found, sizeof found);
}
