// The caller keeps its values in scratch registers that the callee leaves alone.
// emit: -O2 -S
// check: caller:
// check-not: %rb
// check-not: %r12
// emit: -O2 -S -fno-ipa-ra
// check: caller:
// check: push
// emit: -O2 -S -fipa-ra -fPIC
// check: caller:
// check: push
// emit: -O2 -S -fPIC -fno-semantic-interposition
// check: caller:
// check: push
// run:
int total;
__attribute__((noinline)) void add(int x) { total += x; }
__attribute__((noinline)) void add_twice(int x) { add(x), add(x); }
__attribute__((noinline)) int caller(int a, int b, int c) {
    add_twice(a);
    add(b);
    return a * b + c;
}
int main(void) { return caller(2, 3, 4) != 10 || total != 7; }
