// A global register variable outlives calls, and no other value takes its register.
// run: -ffixed-rbx -ffixed-r12 -ffixed-r13
// run: -O2 -ffixed-r14 -ffixed-r15 -fzero-call-used-regs=all
register const char *cursor asm("r14");
register int depth asm("%r15");
register unsigned long stack_pointer asm("rsp");

__attribute__((noinline)) static int next(void) { depth++; return *cursor++; }

__attribute__((noinline)) static int crowded(void) {
    int a = next(), b = next(), c = next(), d = next(), e = next(), f = next();
    return a + 2 * b + 3 * c + 4 * d + 5 * e + 6 * f + next();
}

int main(void) {
    const char *outer_cursor = cursor;
    long outer_depth, local;
    asm volatile("movq %q1, %0" : "=r"(outer_depth) : "r"(depth));
    cursor = "\1\2\3\4\5\6\7\10";
    depth = -2;
    int is_right = crowded() == 98 && depth == 5 && *cursor == 8;
    asm("addl $3, %0" : "+r"(depth), "+r"(stack_pointer), "=m"(local));
    is_right &= depth == 8 && (unsigned long)&local - stack_pointer + 128 < 4096;
    cursor = outer_cursor;
    asm volatile("movq %1, %q0" : "=r"(depth) : "r"(outer_depth));
    return !is_right;
}
