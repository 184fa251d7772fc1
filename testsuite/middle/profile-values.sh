# A profile knows the usual divisor and length, keeps its size from run to run, and orders the functions.
cat > program.c <<'C'
char to[64], from[64] = "some text";
int never(int n) { return n + 1; }
__attribute__((noipa)) unsigned work(unsigned n, unsigned by, unsigned long length) {
    __builtin_memcpy(to, from, length);
    return n / by;
}
int main(int argc, char **argv) {
    unsigned sum = 0;
    for (unsigned i = 0; i < 1000; i++) sum += work(i, argc > 1 ? 7 : 1234, i % 50 ? 24 : 3);
    return sum != (argc > 1 ? 70929 : 0) || to[8] != 't';
}
C
for target in st231-elf x86_64-linux-gnu; do
    build="psicc --target=$target -fverify -O2 program.c"
    runner=$([ $target = st231-elf ] && echo psi-sim || echo env)
    rm -rf counts
    $build -fprofile-generate=counts
    $runner ./a.out
    size=$(cat counts/* | wc -c)
    for _ in $(seq 10); do $runner ./a.out x; done
    $runner ./a.out
    test "$(cat counts/* | wc -c)" = $size
    $build -fprofile-use=counts -Werror -O0 --emit=ir -o program.ir
    grep -E 'icmp eq pred p1, 7 ' program.ir
    grep -E 'memcopy.* 24' program.ir
    $build -fprofile-use=counts --run
    $build -fprofile-use=counts --run -- x
done

# Runs that end together lose nothing.
heat() { $build -fprofile-use=counts -O0 --emit=ir -o - | grep -E 'branch .* odds'; }
$build -fprofile-generate=counts
rm counts/*
for i in $(seq 12); do ./a.out ${i:1}; done
heat > in-turn.txt
rm counts/*
for i in $(seq 12); do ./a.out ${i:1} & done
wait
heat | cmp - in-turn.txt

$build -fprofile-use=counts -c
objdump -t program.o | grep -E '\.text\.unlikely.*never'
objdump -t program.o | grep -E '\.text\.hot.*work'
