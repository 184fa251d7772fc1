# What the reports say besides the kind of fault and its line.
cat > sum.c <<'END'
int table[4];
__attribute__((noinline)) int add(int a, int b) { return a + b; }
int main(int count, char **words) { return count > 1 ? (table + 2)[count] : add(count, 2147483647) & 0; }
END

# A stack starts in the function that has the fault, so a suppression can name that.
echo 'signed-integer-overflow:add' > suppressed
for flags in -O0 -O1 '-O2 -fno-sanitize-recover'; do
    psicc -g -fverify -fsanitize=undefined $flags sum.c
    UBSAN_OPTIONS=print_stacktrace=1 ./a.out 2> report || true
    grep -q '#0 .* in add .*sum.c:2' report
    grep -q '#1 .* in main .*sum.c:3' report
done
psicc -g -fsanitize=undefined -O1 sum.c
UBSAN_OPTIONS=suppressions=suppressed ./a.out 2> report
test ! -s report

# A static variable is named with its line, and one that is defined twice is found.
psicc -fsanitize=address sum.c
./a.out past 2> report || true
grep -q "global variable 'table' defined in 'sum.c:1:5'" report
echo 'int table[9];' > other.c
psicc -fsanitize=address -shared -fPIC other.c -o libother.so
psicc -fsanitize=address sum.c -Wl,--no-as-needed ./libother.so
./a.out 2> report || true
grep -q odr-violation report
