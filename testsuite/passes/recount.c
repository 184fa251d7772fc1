// targets: x86_64-linux-gnu st231-elf
// emit: -O2 --emit=ir
// tests-pass: recount

// The loop is known to make three iterations, so it is unrolled completely.
// check-not: branch
int sum(const int *first) {
    int total = 0;
    for (const int *at = first; at < first + 3; at++)
        total += *at;
    return total;
}
