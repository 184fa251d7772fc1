#define APART __attribute__((noinline))

volatile unsigned opaque = 1;

APART unsigned mix(unsigned a, unsigned b) { return a * 31 + b; }

APART unsigned rotate_three(unsigned n, unsigned a, unsigned b, unsigned c) {
    while (n--) {
        unsigned first = a;
        a = b, b = c, c = first;
        if (opaque == 2) a = mix(a, b);
    }
    return a * 100 + b * 10 + c;
}

APART unsigned lost_copy(unsigned n) {
    unsigned x = 1, before;
    do {
        before = x;
        x = x * 3 + opaque;
    } while (x < n);
    return before;
}

APART unsigned crowded(unsigned n) {
    unsigned a = 1, b = 2, c = 3, d = 4, e = 5, f = 6, g = 7, h = 8, i = 9;
    for (; n; n--) {
        a += b >> (c & 7), b ^= c + d, c += d / (e | 1), d -= e ^ f, e += f * g;
        if (n % 5 == 0) f = mix(g, h);
        g ^= h + i, h += i, i += a;
    }
    return a ^ b ^ c ^ d ^ e ^ f ^ g ^ h ^ i;
}

// The handlers swap the variables, so copies fall on edges that cannot be split.
APART unsigned interpret(const unsigned char *code, unsigned x, unsigned y) {
    static const void *const handlers[] = {&&swap, &&add, &&call, &&stop};
    unsigned saved;
    goto *handlers[*code++];
add:
    x += y;
    if (x & 1) goto swap;
    goto *handlers[*code++];
call:
    y = mix(y, x);
swap:
    saved = x, x = y, y = saved;
    goto *handlers[*code++];
stop:
    return x * 1000 + y;
}

APART unsigned long long wide(unsigned long long *values, unsigned n) {
    unsigned long long sum = 0, previous = 1;
    for (unsigned index = 0; index < n; index++) {
        unsigned long long value = values[index];
        values[index] = previous;
        sum += value ^ (previous << 7);
        previous = value;
    }
    return sum + values[n - 1];
}

int main(void) {
    static const unsigned char code[] = {1, 0, 2, 1, 1, 3};
    unsigned long long values[] = {0x100000002, 0x300000004, 0x500000006};
    if (rotate_three(4 * opaque, 1, 2, 3) != 231) return 1;
    if (lost_copy(100 * opaque) != 40) return 2;
    if (crowded(20 * opaque) != 0x331c6447) return 3;
    if (interpret(code, opaque, 2) != 3071) return 4;
    if (wide(values, 3 * opaque) != 0x20c00000390) return 5;
    return 0;
}
