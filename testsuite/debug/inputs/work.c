// Code that the optimiser changes in many ways. Each variable is assigned where it is declared.
volatile int epoch;
__attribute__((noinline)) void observe(long value) { epoch += value == -12345 ? 2 : 1; }
__attribute__((noipa)) void observe_address(void *address) { epoch += address ? 1 : 2; }
int data[16] = {3, 1, 4, 1, 5, 9, 2, 6, 5, 3, 5, 8, 9, 7, 9, 3};

struct pair { int low; long high; double ratio; };

static inline int inner(int value, int bias)
{
    int doubled = value * 2;
    observe(doubled); // inner
    return doubled + bias + value;
}

static inline int outer(int seed)
{
    int offset = seed + 7;
    int result = inner(offset, 3); // outer
    return result - seed;
}

__attribute__((noinline)) int nested(int start)
{
    int answer = outer(start); // nested
    observe(answer);
    return answer + start;
}

__attribute__((noinline)) int loops(int count)
{
    int sum = 0;
    for (int i = 0; i < count; i++) {
        int item = data[i];
        sum += item * i;
        observe(sum); // loops
    }
    for (int j = 0; j < 3; j++) {
        int step = j + count;
        sum ^= step;
        observe(sum);
    }
    int peak = 0;
    for (int k = 0; k < count; k++) {
        if (data[k] > peak)
            peak = data[k];
        sum += k;
    }
    observe(peak);
    return sum + peak;
}

__attribute__((noinline)) int threaded(int choice)
{
    int kind = 0;
    int cost = choice * 3;
    if (choice > 2) {
        kind = 1;
        observe(cost);
        cost -= 4;
    }
    unsigned char low = cost + 250;
    if (kind)
        observe(low);
    else
        cost += low;
    observe(choice++);
    return cost + choice;
}

__attribute__((noinline)) static long recursive(long left, long product, int unused)
{
    observe(product);
    if (left < 2)
        return product;
    return recursive(left - 1, product * left, 5);
}

static void advance(struct pair *pair, int by) { pair->low += by; }

__attribute__((noinline)) long aggregates(int first, double ratio)
{
    struct pair pair = {first, 100, ratio};
    observe(pair.low); // aggregates
    advance(&pair, 5);
    pair.high -= first;
    observe(pair.high);
    int escapes = 1;
    epoch += 1;
    escapes = first;
    struct pair kept = {1, 2, 3};
    observe_address(&escapes); // escapes
    observe_address(&kept);
    return pair.low + pair.high + pair.ratio + escapes;
}

__attribute__((noinline)) long crowded(long a, long b, long c, long d, long e, long f, long g, short h)
{
    long p = a * b + epoch, q = c * d + epoch, r = e * f + epoch, s = g * h + epoch;
    for (int round = 0; round < epoch % 2 + 2; round++) {
        long old = p;
        p = q + a;
        q = old ^ b;
        observe(p); // crowded
        r += c - d;
        s -= e + f;
    }
    return p + q + r + s + g + h;
}

int main(void)
{
    long total = nested(epoch + 10);
    total += loops(epoch + 7);
    total += threaded(epoch % 2);
    total += threaded(epoch);
    total += recursive(epoch % 2 + 3, 1, 5);
    total += aggregates(epoch, 0.5);
    total += crowded(epoch, 2, 3, 4, 5, 6, 7, -8);
    return total == 0;
}
