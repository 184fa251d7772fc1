// Functions that keep all registers, or have no frame at all.
static volatile long total;
__attribute__((noipa)) void busy(long n) { total += n * 1.5; }
__attribute__((no_caller_saved_registers, used)) void careful(long n) { busy(n), busy(n); }
__attribute__((naked, noinline)) long doubled(long n) { __asm__("lea (%rdi,%rdi), %rax; ret"); }

int main(void) {
    long a = 1, c = 2, n = 4;
    register double x __asm__("xmm0") = 3;
    __asm__ volatile("mov %%rsp, %%rbx; sub $128, %%rsp; and $-16, %%rsp; call careful; mov %%rbx, %%rsp"
                     : "+a"(a), "+c"(c), "+D"(n), "+x"(x) : : "rbx", "memory", "cc");
    return a != 1 || c != 2 || n != 4 || x != 3 || total != 12 || doubled(21) != 42;
}
