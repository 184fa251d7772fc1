# Inlining that the source demands without end is refused, and a callee runs only where its attributes hold.
{
    echo 'void f0(void);'
    for i in $(seq 1 40); do
        echo "static inline __attribute__((always_inline)) void f$i(void) { $(for j in $(seq 16); do echo "f$((i - 1))();"; done) }"
    done
    echo 'void f(void) { f40(); }'
} > doubling.c
status=0
psicc -c doubling.c 2> messages || status=$?
test $status = 1
grep 'doubling.c.*would add more than [0-9]* instructions' messages

cat > features.c <<'C'
__attribute__((target("popcnt"))) static inline int ones(unsigned x) { return __builtin_popcount(x); }
int plain(unsigned x) { return ones(x); }
C
psicc -O2 --emit=ir features.c | grep 'call i32 @ones'
test "$(psicc -O2 -mpopcnt --emit=ir features.c | grep -c call)" = 0
status=0
psicc -O2 '-Dinline=inline __attribute__((always_inline))' -c features.c 2> messages || status=$?
test $status = 1
grep "features.c:2:.*cannot inline.*'-mpopcnt'" messages
