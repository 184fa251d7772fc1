// emit: -O2 --emit=ir
// tests-pass: sink

void effect(int);

// Only the path that needs the product computes it.
// check-not: mul
// check: branch
// check: mul
void rarely(int a, int b, int c) {
    int product = a * b;
    if (c)
        effect(product);
}
