# needs: gdb
# Two modules that are stored, read back and merged run as the two objects do, under a debugger too.
cat > one.c <<'END'
static int counter = 40;
static int step(int by) { return counter += by; }
__attribute__((weak)) int chosen(void) { return 1; }
int other(int);
int main(void) {
    int mine = step(2);
    return other(mine) + chosen() != 99;
}
END
mkdir elsewhere
cat > elsewhere/two.c <<'END'
struct pair { int left, right; };
static int counter = 5;
static int step(int by) { return counter += by; }
int chosen(void) { return 10; }
int other(int given) {
    struct pair both = {given, step(given)};
    return both.left + both.right;
}
END
for level in -O0 -O2; do
    psicc -g $level --emit=ir one.c -o one.ir
    (cd elsewhere; psicc -g $level --emit=ir two.c -o ../two.ir)
    psi-opt one.ir two.ir > both.ir
    psicc -fverify -g $level both.ir -o both$level
    ./both$level
done
gdb -q -batch -ex 'break two.c:7' -ex run -ex 'print both' -ex 'backtrace' -ex 'up' -ex 'print mine' ./both-O0 > log
grep -F 'return both.left + both.right;' log
grep -F '{left = 42, right = 47}' log
grep -E 'main \(\) at one.c:7' log
grep -F '$2 = 42' log

# From the cut in the pipeline, calls between the modules are inlined. One of them may lack debug information.
psicc -g --emit=ir one.c | psi-opt -O2 --before-link - > one.ir
psicc --emit=ir elsewhere/two.c | psi-opt -O2 --before-link - > two.ir
psi-opt two.ir one.ir > both.ir
grep -x 'stage linkable' both.ir
psicc -fverify -g -O2 both.ir --run

status=0
psi-opt two.ir two.ir 2> error || status=$?
test $status = 1
grep 'is defined in both modules' error
