// A local register variable that is never assigned has what its register holds.
__attribute__((noinline)) long chain(void) {
    register long held __asm__("r10");
    return held;
}
long with_chain(long (*)(void));
__asm__(".text\nwith_chain: movl $1234, %r10d; jmp *%rdi");

int main(void) {
    register char *top __asm__("rsp");
    volatile char local = 0;
    long distance = &local - top;
    return with_chain(chain) != 1234 || distance < -128 || distance > 256;
}
