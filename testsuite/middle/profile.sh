# Counts from several runs add up, and a profile that does not fit costs only a warning.
cat > program.c <<'C'
int choose(int n) {
    switch (n % 8) {
    case 0: return n * n;
    case 1: case 2: return n / 3;
    default: return 1;
    }
}
int main(int argc, char **argv) {
    volatile int sum = 0;
    for (int i = 0; i < 1000; i++)
        if (argc > 1)
            sum += choose(i);
    return 0;
}
C
for target in x86_64-linux-gnu st231-elf; do
    build="psicc --target=$target -fverify"
    rm -rf counts
    for arguments in "" "" "" x; do
        $build -O2 -fprofile-generate=counts --run program.c -- $arguments
    done
    $build -O0 -fprofile-use=counts --emit=ir program.c -o program.ir 2> messages
    cat messages
    test ! -s messages
    grep -q 'branch .* odds 0.25' program.ir
    grep -q 'switch .*0: b[0-9]* odds 0.125' program.ir
    $build -O2 -fprofile-use=counts --run program.c
done

# Profiles may be joined into one file.
cat counts/*.psiprof > joined
$build -O2 -fprofile-use=joined -c program.c 2> messages
test ! -s messages

# The names of the library that the counting needs are not taken from the program.
echo 'static volatile int fwrite = 3; int main(void) { return fwrite - 3; }' > names.c
$build -w -fprofile-generate=names --run names.c
test -s names/*.psiprof

# The sources may move.
mkdir moved
cp program.c moved
$build -O2 -fprofile-use=counts -c moved/program.c 2> messages
test ! -s messages

sed -i 's/i < 1000/i < 10/' moved/program.c
$build -O2 -fprofile-use=counts -c moved/program.c 2> messages
grep -q "warning: .* out of date for 'main' \[-Wcoverage-mismatch" messages

sed -i 's/return 1;/if (n) return 1;/' program.c
$build -O2 -fprofile-use=counts --run program.c 2> messages
grep -q "warning: .* out of date for 'choose'" messages

truncate -s -8 counts/*.psiprof
$build -O2 -fprofile-use=counts --run program.c 2> messages
grep -q 'warning: .* is damaged' messages

$build -O2 -fprofile-use=nowhere --run program.c 2> messages
grep -q 'warning: .* cannot be read' messages

# A program that cannot write its counts says so.
psicc -fprofile-generate=full program.c -o counting
(trap '' XFSZ; ulimit -f 0; ./counting) 2>&1 | grep 'psiprof: File too large'
