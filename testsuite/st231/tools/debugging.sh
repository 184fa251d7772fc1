# -g reaches the executable, and psi-sim shows source lines, backtraces and the cost of a region.
. "$HERE/inputs/checks.sh"
cat > fault.c <<'EOF2'
#include <setjmp.h>
#include <stdlib.h>
static jmp_buf back;
static inline __attribute__((always_inline)) int peek(volatile int *pointer) {
    return *pointer;
}
__attribute__((noinline)) static int compare(const void *a, const void *b) {
    int local = *(const int *)a;
    return peek((int *)local) - *(const int *)b;
}
__attribute__((noinline)) static void leave(void) { longjmp(back, 1); }
int main(int argc, char **argv) {
    int numbers[] = {4, 8};
    if (!setjmp(back))
        leave();
    if (argc > 1)
        return 1 / (argc - 2);
    qsort(numbers, 2, sizeof(int), compare);
    return numbers[0];
}
EOF2
for level in -O0 -O2; do
    $cc $level -g -w fault.c -o program
    test "$(status_of program 2> trace)" = 139
    grep -A1 'inlined peek at fault.c:5$' trace | grep '#0 .*<compare+.* at fault.c:9$'
    grep '#[1-9] .*<main+.* at fault.c:18$' trace
    test -z "$(grep -E 'leave|fault.c:15' trace)"
    test "$(status_of program divide 2> trace)" = 136
    grep '<main+.* at fault.c:17$' trace
    status_of --annotate program 2> annotated
    grep '^fault.c:8: int local = ' annotated

    readelf --debug-dump=info,frames-interp program > described
    grep -A8 'DW_AT_name.*numbers' described | grep 'DW_AT_location.*DW_OP_fbreg'
    grep -A8 'DW_AT_name.*: local' described | grep DW_AT_location
    # In `main` the frame is open, and the return address is in it.
    grep -E '^[0-9a-f]{8} r12\+[1-9][0-9]* .* c[-+][0-9]+ *$' described
done

cat > region.c <<'EOF2'
#include <psi_sim.h>
__attribute__((noinline)) void work(int n) { for (volatile int i = 0; i < n; i++) {} }
__attribute__((noinline)) void finish(void) { __asm__ volatile(""); }
int main(void) {
    for (int pass = 0; pass < 3; pass++) {
        work(10000);
        psi_sim_region_begin();
        work(100);
        psi_sim_region_end();
    }
    finish();
}
EOF2
$cc -O2 region.c -o program
psi-sim --perfect-caches --stats=run.json program
in_region() { sed -n '/"region"/,$p' run.json | grep -m1 "\"$1\"" | tr -dc 0-9; }
total=$(grep -m1 '"cycles"' run.json | tr -dc 0-9)
test "$(in_region entries)" = 3
test $((total / $(in_region cycles))) -ge 85
test $((total / $(in_region cycles))) -le 101
psi-sim --perfect-caches --region=main,finish program 2>&1 | grep 'the region took [0-9]* cycles (entries: 1)'
test "$(status_of --region=main,nowhere program)" = 1

# A heap that the host cannot give is an ordinary error.
test "$(ulimit -v 400000; status_of --heap=2000 program 2> messages)" = 1
grep 'psi-sim: error: program: .*memory' messages
