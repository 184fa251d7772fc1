// The variable arguments of an `ms_abi` function, and the names for the usual ones beside them.
struct triple { long a, b, c; };

__attribute__((ms_abi, noinline)) static double sum(int count, ...) {
    __builtin_ms_va_list list, again;
    __builtin_ms_va_start(list, count);
    __builtin_ms_va_copy(again, list);
    double total = __builtin_va_arg(list, struct triple).c;
    while (count--) total += __builtin_va_arg(list, double) * __builtin_va_arg(list, int);
    __builtin_ms_va_end(list);
    return total + __builtin_va_arg(again, struct triple).a;
}

static int first(int count, ...) {
    __builtin_sysv_va_list list, again;
    __builtin_sysv_va_start(list, count);
    __builtin_sysv_va_copy(again, list);
    __builtin_sysv_va_end(list);
    return __builtin_va_arg(again, int);
}

int main(void) { return sum(3, (struct triple){100, 0, 1000}, 0.5, 2, 1.5, 4, 2.5, 6) != 1122 || first(1, 7) != 7; }
