// flags: -flax-vector-conversions
typedef int ints __attribute__((vector_size(16)));
typedef long long longs __attribute__((vector_size(16)));
static ints doubled(longs value) { return value + value; }
int main(void) {
    ints result = doubled((ints){-1, 0, 3, 4});
    return result[0] != -2 || result[1] != 1 || result[3] != 8;
}
