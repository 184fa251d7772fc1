# Definitions and assembly stay in the order of the source, and large objects take little memory.
cat >a.c <<'X'
extern int later;
int earlier = 1;
void first(void) {}
__asm__("between: ret");
void second(void) {}
int later = 2;
X
psicc -O2 -fno-toplevel-reorder -S a.c
test "$(grep -oE '^(earlier|first|between|second|later):' a.s | tr -d '\n')" = earlier:first:between:second:later:

echo 'char sparse[1 << 26] = {1, [1 << 25] = 2}; int main(void) { return sparse[0] + sparse[1 << 25] + sparse[9] != 3; }' >s.c
psicc --run s.c
psicc -S s.c
test "$(wc -c <s.s)" -lt 5000

echo 'char absurd[1L << 40] = {1};' >t.c
if psicc -c t.c 2>said; then exit 1; fi
grep limit said
