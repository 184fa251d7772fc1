# A profile makes usual callees direct, parts the frequent paths from the rare ones, and spares what never ran.
cat > program.c <<'C'
#include <stdlib.h>
#define APART __attribute__((noipa))
struct pair { int low; double high; };
static int up(int x) { return x + 12345; }
static int down(int x) { return x - 23456; }
static int rare(int x) { return x * 34567; }
static struct pair split(int x) { return (struct pair){x & 255, x >> 8}; }
static struct pair whole(int x) { return (struct pair){x, 0}; }
APART int through(int (*step)(int), int x) { return step(x) ^ 1; }
APART int parts(struct pair (*cut)(int), int x) { struct pair both = cut(x); return both.low + both.high; }

int scale = 3;
APART void rescale(void) { scale++; }
APART int total(const int *items, int count) {
    int sum = 0;
    for (int i = 0; i < count; i++) {
        if (items[i] < 0) rescale();
        sum += items[i] + 1000 / scale;
    }
    return sum;
}

static int small(int x) { return x * x + (x >> 3); }
APART int unvisited(int x) { return small(x) * small(x + 1) + small(x + 2); }

int main(int argc, char **argv) {
    static int items[5000] = {[2500] = -1};
    int other = argc > 1;
    for (int i = 0; i < 5000; i++) {
        int (*step)(int) = other ? (i % 2 ? rare : abs) : i % 3 ? up : down;
        if (through(step, i) != (step(i) ^ 1) || parts(other ? whole : split, i) != (other ? i : i % 256 + i / 256))
            return 1;
    }
    return total(items, 5000) != 2500 * (333 + 250) - 1 || (other && unvisited(0) != 4);
}
C
for target in x86_64-linux-gnu st231-elf; do
    cc="psicc --target=$target -O2 -fverify program.c"
    $cc -fprofile-generate=$target --run
    cc="$cc -fprofile-use=$target"
    $cc --run
    $cc --run -- other
    body() { $cc --emit=ir -o - | sed -n "/^function @$1(/,/^}/p"; }

    body through | grep 12345
    body through | grep 23456
    test -z "$(body through | grep 34567)"
    test -z "$(body unvisited | grep call)"
    # One division before the frequent trips, and one on the rare path.
    test "$(body total | grep -c 'sdiv')" -eq 2
done
