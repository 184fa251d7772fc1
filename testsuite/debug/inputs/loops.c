// Loops and calls that the optimiser reshapes. Each variable is assigned where it is declared.
volatile int epoch;
__attribute__((noinline)) void observe(long value) { epoch += value == -12345 ? 2 : 1; }
int data[24] = {3, 1, 4, 1, 5, 9, 2, 6, 5, 3, 5, 8, 9, 7, 9, 3, 2, 3, 8, 4, 6, 2, 6, 4}, other[24], total;

__attribute__((noinline)) int vectorised(int count, int scale)
{
    int sum = 0;
    for (int i = 0; i < count; i++) {
        int item = data[i] + scale;
        other[i] = item;
        sum += item;
    }
    observe(sum);
    return sum;
}

__attribute__((noinline)) int filled(int count)
{
    int i = 0;
    for (; i < count; i++)
        other[i] = 0;
    observe(i);
    int left = count;
    while (left-- > 0)
        data[left] ^= 1;
    observe(left);
    return i;
}

__attribute__((noinline)) int redundant(int a, int b, int count)
{
    int early = 0;
    if (a > 3) {
        early = a * b;
        observe(early);
    }
    int late = a * b;
    for (short i = 0; i < count; i++) {
        int same = late + b;
        if (b & 1)
            total += same + data[i * 3];
        else
            total -= i;
    }
    observe(late);
    return early + late;
}

__attribute__((noinline)) int machine(int count)
{
    int state = 0, score = 0;
    for (const int *next = data; next < data + count; next++) {
        int item = *next;
        switch (state) {
        case 0: state = item > 3 ? 1 : 2; break;
        case 1: score += item; state = 2; break;
        default: score ^= item; state = 0; break;
        }
        observe(score);
    }
    return score + state;
}

static int fibonacci(int n)
{
    if (n < 2)
        return n;
    int first = fibonacci(n - 1);
    observe(first);
    int second = fibonacci(n - 2);
    return first + second;
}

__attribute__((noinline)) int chosen(int key, unsigned char small)
{
    int weight = 0;
    switch (key & 7) {
    case 0: weight = 11; break;
    case 1: weight = 17; break;
    case 2: weight = 5; break;
    case 3: weight = 40; break;
    case 4: weight = 2; break;
    }
    int limited = weight;
    if (limited > small)
        limited = small;
    long wide = (long)limited << 33 | key;
    int narrow = wide >> 33;
    observe(narrow);
    return narrow + key / 7;
}

int main(void)
{
    long sum = vectorised(epoch + 19, epoch + 2);
    sum += filled(epoch + 9);
    sum += redundant(epoch, 3, 5);
    sum += redundant(epoch % 3, epoch & 6, 4);
    sum += machine(epoch % 2 + 8);
    sum += fibonacci(epoch % 2 + 4);
    for (int key = 0; key < 5; key++)
        sum += chosen(key + epoch, 9);
    return sum == 0;
}
