// Predicated SSA duplicates an operation after a join for each path, where ψ-SSA merges its operand first.
// targets: x86_64-linux-gnu st231-elf
// run: -O2 -fpredication=pssa
// run: -O2 -fpredication=pssa --target=st231-elf -mcpu=st231x
// emit: -O1 -fpredication=pssa --emit=ir
// check: @one_join
// check-count-2: mul
// check: ret
// emit: -O1 -fpredication=psi --emit=ir
// check: @one_join
// check-count-1: mul
// check: ret
__attribute__((noinline)) unsigned one_join(unsigned a, unsigned b, unsigned k) {
    unsigned x = a < k ? a + 1 : b ^ 5;
    return x * k;
}

__attribute__((noinline)) unsigned two_joins(unsigned a, unsigned b, const unsigned *p) {
    unsigned x = a & 1 ? a + 1 : b ^ 5;
    unsigned y = p ? *p : a - b;
    return (x - y) << 1;
}

int main(void) {
    unsigned three = 3;
    if (one_join(2, 1, 7) != 21 || one_join(9, 1, 7) != 28) return 1;
    if (two_joins(9, 4, &three) != 14 || two_joins(9, 4, 0) != 10) return 2;
    return two_joins(8, 2, &three) != 8 || two_joins(8, 2, 0) != 2;
}
