#define MS __attribute__((ms_abi))
MS double mixed(long, double, long, double, long, double);
MS long fifth(long, ...);
void *thread_word(long);

void scrambles(void) { __asm__ volatile("xor %%esi, %%esi; xorps %%xmm9, %%xmm9" : : : "rsi", "xmm9"); }

MS double third_double(long count, ...) {
    __builtin_ms_va_list list;
    __builtin_ms_va_start(list, count);
    double sum = 0;
    while (count--) sum = 10 * sum + __builtin_va_arg(list, double);
    return sum;
}

int main(void) {
    register long kept __asm__("rsi") = 5;
    register double also_kept __asm__("xmm9") = 6;
    __asm__ volatile("" : "+r"(kept), "+x"(also_kept));
    double result = mixed(3, 1, 1000, 2, 4000, 3);
    __asm__ volatile("" : "+r"(kept), "+x"(also_kept));
    return result != 5123 || kept != 5 || also_kept != 6 || fifth(0, 1L, 2L, 30L, 4L, 500L) != 530
        || thread_word(0) != __builtin_thread_pointer();
}
