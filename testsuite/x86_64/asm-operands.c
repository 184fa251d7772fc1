// Inline assembly where registers are short, and the operand modifiers.
// run: -O0
// run: -O1
// run: -O2
// run: -O2 -fno-pie -no-pie
// run: -O2 -fregalloc=irc
// run: -O2 -fregalloc=chaitin-briggs
typedef unsigned long word;
#define KEEP __attribute__((noipa))
#define MOST "rax", "rcx", "rdx", "r8", "r9", "r10", "r11", "r12", "r13", "r14"

static word limbs[6] = {1, 2, 3, 4, 5, 6};

#define SUM(kind, v)                                                                                 \
    word sum = 0;                                                                                    \
    __asm__("add %1, %0; add %2, %0; add %3, %0; add %4, %0; add %5, %0; add %6, %0"                 \
            : "+&r"(sum)                                                                             \
            : kind(v[0]), kind(v[1]), kind(v[2]), kind(v[3]), kind(v[4]), kind(v[5]) : MOST, "cc"); \
    return sum
KEEP word of_static(void) { SUM("m", limbs); }
KEEP word of_one_base(const word *p) { SUM("m", p); }
KEEP word of_values(const word *p) { SUM("rm", 1 + p); }

KEEP word to_memory(word a, word b, word c, word d, word e, word f) {
    __asm__("incq %0; incq %1; incq %2; incq %3; incq %4; incq %5"
            : "+rm"(a), "+rm"(b), "+rm"(c), "+g"(d), "+g"(e), "+g"(f) : : MOST, "cc");
    return a + b + c + d + e + f;
}

// Three registers are left, so inputs and outputs have to share them.
KEEP word shared(word a, word b, word c) {
    word x, y, z;
    __asm__("mov %3, %%rax; mov %4, %%rcx; mov %5, %%rdx; mov %%rax, %2; mov %%rcx, %1; mov %%rdx, %0"
            : "=r"(x), "=r"(y), "=r"(z) : "r"(a), "r"(b), "r"(c) : MOST, "r15");
    return 100 * x + 10 * y + z;
}

KEEP unsigned swapped(int unused, unsigned a, unsigned b, unsigned c) {
    __asm__("xchgb %b0, %h0; xchgb %b1, %h1; addl %2, %0" : "+q"(a), "+Q"(c) : "R"(b) : "rax");
    return a + c;
}

KEEP word early(word a) {
    word same = a;
    __asm__("inc %0; add %1, %0" : "+&a"(a) : "r"(same));
    return a;
}

int main(void) {
    return of_static() != 21 || of_one_base(limbs) != 21 || of_values(limbs) != 27
        || to_memory(1, 2, 3, 4, 5, 6) != 27 || shared(1, 2, 3) != 321 || swapped(0, 0x102, 1, 0x304) != 0x605
        || early(4) != 9;
}

// emit: -O2 -S
// check: modifiers:
// check: %xmm0 %ymm0 %zmm0 rax (%rax) limbs+8 limbs+8(%rip) limbs+16(%rip) b q $3, -3
void modifiers(double x) {
    __asm__ volatile("# %x0 %t0 %g0 %V1 %E1 %P2 %2 %H2 %B1 %Q1 %s3%n3" : : "x"(x), "a"(1L), "m"(limbs[1]), "i"(3));
}
