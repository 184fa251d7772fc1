// Recursion that becomes a loop, with and without something gathered on the way out.
static int calls;

__attribute__((noinline)) static int fibonacci(int n) { return n < 2 ? n : fibonacci(n - 1) + fibonacci(n - 2); }

__attribute__((noinline)) static unsigned mixed(unsigned n) {
    calls++;
    if (n == 0)
        return 3;
    if (n % 3 == 0)
        return mixed(n - 1);
    if (n % 3 == 1)
        return mixed(n - 1) * 5;
    return n + mixed(n - 1);
}

int main(void) {
    volatile int ten = 10;
    return fibonacci(ten) != 55 || mixed(ten) != 2290 || calls != 11;
}
