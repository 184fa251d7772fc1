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

// Each of these is also inlined into itself.
int ackermann(int m, int n) { return m == 0 ? n + 1 : ackermann(m - 1, n == 0 ? 1 : ackermann(m, n - 1)); }

struct tree { const struct tree *left, *right; };
int depth(const struct tree *t) {
    if (!t)
        return 0;
    int left = depth(t->left), right = depth(t->right);
    return 1 + (left > right ? left : right);
}

int main(void) {
    static const struct tree leaf, twig = {0, &leaf}, bough = {&twig, &leaf}, trunk = {&leaf, &bough};
    if (ackermann(2, 3) != 9 || depth(&trunk) != 4)
        return 2;
    volatile int ten = 10;
    return fibonacci(ten) != 55 || mixed(ten) != 2290 || calls != 11;
}
