# A profile steers inlining, layout, if-conversion and the allocator's weights.
cat > program.c <<'C'
#include <stdlib.h>
#define APART __attribute__((noipa))
#define MIX(x) x = x * 5 ^ x >> 3, x += x << 7, x ^= x >> 11
volatile unsigned sink;
APART void first(void) { sink = 1; }
APART void second(void) { sink = 2; }

unsigned large(unsigned x) { return MIX(x), MIX(x), MIX(x), MIX(x), MIX(x), MIX(x), MIX(x), MIX(x), x; }
APART unsigned inlining(unsigned x) { return large(x) + 1; }

APART void layout(int which) {
    if (which) first(); else second();
    sink = 3;
    first();
    sink = 4;
}

APART unsigned conversion(unsigned x, unsigned rare) { return rare ? (x * x + 1) * x : x; }

// The values of only one arm fit in eight registers.
APART void spilling(int first_share, int second_share, unsigned a, unsigned b, unsigned c, unsigned d) {
    unsigned e = sink, f = sink, g = sink, h = sink;
    for (int round = 0; round < 200; round++) {
        if (round % 100 < first_share) a += b, b ^= c, c += d, d ^= a + sink;
        if (round % 100 < second_share) e += f, f ^= g, g += h, h ^= e + sink;
    }
    sink = a + b + c + d + e + f + g + h;
}

APART void threaded(int which) {
    static void *const targets[] = {&&zero, &&one};
    goto *targets[which];
zero:
    second();
    sink = 5;
    return;
one:
    first();
    sink = 6;
}

int main(int argc, char **argv) {
    int which = atoi(argv[1]);
    for (int i = 0; i < 5000; i++)
        layout(which), threaded(which), sink = inlining(i) + conversion(i, !which);
    spilling(which ? 99 : 1, which ? 1 : 99, 1, 2, 3, 4);
}
C
for target in x86_64-linux-gnu st231-elf; do
    cc="psicc --target=$target -O2 -fverify program.c"
    for which in 0 1; do $cc -fprofile-generate=$target-$which --run -- $which; done
    body() { $cc -S -o - "${@:2}" | sed -n "/^$1:/,/\.size/p"; }

    body inlining | grep 'call.*large'
    test -z "$(body inlining -fprofile-use=$target-1 | grep large)"
    for function in layout threaded; do
        body $function -fprofile-use=$target-0 | sed -n '/call/{p;q}' | grep second
        body $function -fprofile-use=$target-1 | sed -n '/call/{p;q}' | grep first
    done
done

# The ST231 would compute both arms, unless the costly one never runs.
test -z "$(body conversion | grep -E 'brf? ')"
body conversion -fprofile-use=$target-1 | grep -E 'brf? '

# Each run reloads less with its own profile than with the other's.
reloads() {
    $cc -fmax-regs=8 -fprofile-use=$target-$1 -o program
    psi-sim --stats=stats.json program $2
    sed -n '/"name": "spilling"/,/}/s/.*"reloads": //p' stats.json
}
test "$(reloads 0 0)" -lt "$(reloads 1 0)"
test "$(reloads 1 1)" -lt "$(reloads 0 1)"
