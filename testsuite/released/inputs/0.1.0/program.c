// The source of the other files here, which psicc 0.1.0 wrote. It prints one digest.
int putchar(int);

struct tally { int calls, odd; unsigned long long total; } tally;
static const char *const names[] = {"zero", "one", "two"};
unsigned char left[64], right[64];
short samples[64];
float levels[64];

__attribute__((noinline)) static unsigned distance(int n) {
    unsigned sum = 0;
    for (int i = 0; i < n; i++)
        sum += left[i] > right[i] ? left[i] - right[i] : right[i] - left[i];
    return sum;
}

__attribute__((noinline)) static int energy(const short *restrict p, int n) {
    int sum = 0;
    for (int i = 0; i < n; i++)
        sum += p[i] * p[i];
    return sum;
}

__attribute__((noinline)) static void shape(int n) {
    for (int i = 0; i < n; i++) {
        left[i] = (left[i] + right[i] + 1) >> 1;
        samples[i] = samples[i] > 90 ? 90 : samples[i];
    }
    for (int i = 0; i < n; i++)
        levels[i] = samples[i] * 0.5f;
}

static void count(int value) {
    tally.calls++;
    if (value & 1)
        tally.odd++;
    tally.total += value;
}

__attribute__((noinline)) static int choose(int key, int (*otherwise)(int)) {
    switch (key) {
    case 0: case 1: case 2: return names[key][1];
    case 5: return tally.odd;
    case 9: count(key); return 4;
    default: return otherwise(key);
    }
}

static int third(int x) { return x / 3; }

int main(void) {
    static volatile int length = 61;
    for (int i = 0; i < 64; i++)
        left[i] = i * 37, right[i] = i * i, samples[i] = i * 5 - 100;
    for (int round = 0; round < 40; round++) {
        count(distance(length)), count(energy(samples, length)), count(choose(round % 11, third));
        shape(length);
        count(levels[round] + 60);
    }
    unsigned digest = tally.total * 31 + tally.calls * 7 + tally.odd;
    for (int shift = 28; shift >= 0; shift -= 4)
        putchar("0123456789abcdef"[digest >> shift & 15]);
    putchar('\n');
}
