# needs: gprof
# The hooks for tracers, profilers and fuzzers.
. "$HERE/../driver/inputs/common.sh"
cat > calls.c <<'END'
#include <stdio.h>
#define QUIET __attribute__((no_instrument_function))
static int leaf(int x) { return x + 1; }
__attribute__((noinline)) int middle(int x) { return leaf(x) + leaf(x); }
int main(int count, char **words) { return middle(count) - 4; }
QUIET static char letter(void *function) { return function == leaf ? 'l' : function == middle ? 'm' : '?'; }
QUIET void __cyg_profile_func_enter(void *function, void *caller) { printf("(%c", letter(function)); }
QUIET void __cyg_profile_func_exit(void *function, void *caller) { printf(")"); }
END
for flags in -O0 -O2 '-O2 --target=st231-elf'; do
    test "$(psicc --run -fverify $flags -finstrument-functions calls.c)" = '(?(m(l)(l)))'
done
test "$(psicc --run -finstrument-functions -finstrument-functions-exclude-function-list=lea,main calls.c)" = '(m)'
test "$(psicc --run -finstrument-functions -finstrument-functions-exclude-file-list=calls calls.c)" = ''
test "$(psicc --run -finstrument-functions -fno-instrument-functions calls.c)" = ''

for flags in -pg '-p -O2 -fno-inline -no-pie'; do
    psicc $flags calls.c
    ./a.out
    gprof -b -q a.out > graph
    grep -qE '[12]/[12] +leaf' graph
done
fails 'only for' psicc -pg --target=st231-elf calls.c

cat > target.c <<'END'
int target(int x, char c) {
    switch (x) { case 1: return 5; case 40: return c; case 900: return x / c; }
    return x == 12345 ? x * c : 0;
}
__attribute__((no_sanitize_coverage)) int hidden(int x) { return x == 777 ? x / 3 : 1; }
END
cat > fuzzer.c <<'END'
#include <stdint.h>
#include <stdio.h>
int target(int, char), hidden(int);
static int blocks, guards;
static char *first, *end;
static const uintptr_t *places, *last_place;
void __sanitizer_cov_pcs_init(const uintptr_t *from, const uintptr_t *to) { places = from, last_place = to; }
void __sanitizer_cov_trace_div4(uint32_t divisor) { printf("by %u ", divisor); }
void __sanitizer_cov_trace_pc(void) { blocks++; }
void __sanitizer_cov_trace_pc_guard_init(uint32_t *from, uint32_t *to) { while (from < to) *from++ = 1; }
void __sanitizer_cov_trace_pc_guard(uint32_t *guard) { guards += *guard; }
void __sanitizer_cov_8bit_counters_init(char *from, char *to) { first = from, end = to; }
void __sanitizer_cov_trace_const_cmp4(uint32_t constant, uint32_t value) { printf("%u:%u ", constant, value); }
void __sanitizer_cov_trace_switch(uint64_t value, uint64_t *cases) { printf("%d of %d to %d ", (int)value, (int)cases[0], (int)cases[4]); }
int main(void) {
    int counted = 0;
    target(7, 1), hidden(2);
    if (places) {
        int elsewhere = 0;
        for (const uintptr_t *p = places + 2; p < last_place; p += 2) elsewhere += !p[1] && p[0] - 1 - places[0] < 999;
        target(900, 9);
        printf("%d %d ", last_place - places == 2 * (end - first) && places[0] == (uintptr_t)target && places[1], elsewhere > 3);
    }
    while (first < end) counted += *first++;
    printf("%d %d\n", counted > 1, blocks == counted && guards == counted);
}
END
psicc -c fuzzer.c
for level in -O0 -O2; do
    psicc $level -fverify -fsanitize-coverage=trace-pc,trace-pc-guard,inline-8bit-counters,trace-cmp target.c fuzzer.o
    test "$(./a.out)" = '7 of 3 to 900 12345:7 1 1'
done
for level in -O0 -O2; do
    psicc $level -fverify -fsanitize=fuzzer-no-link -fno-sanitize-coverage=trace-cmp -fsanitize-coverage=trace-div target.c fuzzer.o
    test "$(./a.out)" = 'by 9 1 1 1 0'
done
fails 'not a value' psicc -fsanitize-coverage=stack-depth -c target.c
