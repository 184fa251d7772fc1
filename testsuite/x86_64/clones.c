// A function with clones has a body for each target, and a call reaches the best one that the processor can run.
// run:
// run: -O2 -g -fPIC
// emit: -O2 -S
// check: .type square, {{.}}gnu_indirect_function
// emit: -O2 -S
// check: square.avx2:
// check: vpmulld {{.*}}ymm
// emit: -O2 -S
// check: square.default:
// check-not: ymm
// check: ret
typedef int wide __attribute__((vector_size(32)));

__attribute__((target_clones("avx2", "default", "sse4.1,arch=x86-64-v4"))) int square(wide *numbers) {
    static int calls;
    *numbers *= *numbers;
    return ++calls;
}

// Only a clone with FMA keeps the last bit of the product.
__attribute__((target_clones("default,fma"))) static double residue(double a, double b) { return a * a - b; }

int main(void) {
    wide numbers = {1, 2, 3, 4, 5, 6, 7, 8};
    int (*volatile through)(wide *) = square;
    volatile double near_one = 1 + 0x1p-30;
#ifdef __OPTIMIZE__
    if ((residue(near_one, 1 + 0x1p-29) != 0) != !!__builtin_cpu_supports("fma")) return 2;
#endif
    return !(square(&numbers) == 1 && through(&numbers) == 2 && numbers[7] == 4096 && residue(near_one, 0) > 1);
}
