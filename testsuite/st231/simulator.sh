# psi-sim passes arguments, streams and the status through, counts, and stops a program that goes wrong.
cat > echo.c <<'C'
#include <stdio.h>
#include <string.h>
int main(int argc, char **argv) {
    if (strcmp(argv[1], "fault") == 0)
        return *(volatile int *)4;
    int number;
    return scanf("%d", &number) == 1 ? printf("%s %d\n", argv[argc - 1], number + 1) : 99;
}
C
psicc --target=st231-elf -O2 echo.c -o echo
status() { "$@" <<< 41 > output 2> messages && echo 0 || echo $?; }
figure() { sed -n "s/^  \"$1\": \([0-9]*\),/\1/p" stats.json; }

test "$(status psi-sim --stats=stats.json --profile echo --trace 'two words')" = 13
grep -qx 'two words 42' output
grep -q ' main$' messages
cycles=$(figure cycles)
test "$cycles" = $(($(figure bundles) + $(figure branch_cycles) + $(figure interlock_cycles) + \
    $(figure icache_cycles) + $(figure dcache_cycles)))

# A trace has a line for each bundle, and changes no figure.
test "$(status psi-sim --stats=traced.json --trace echo --trace 'two words')" = 13
test "$(wc -l < messages)" = "$(figure bundles)"
cmp stats.json traced.json

test "$(status psi-sim --max-cycles="$cycles" echo --trace 'two words')" = 13
test "$(status psi-sim --max-cycles=$((cycles / 2)) echo --trace 'two words')" = 124
test "$(status psi-sim echo fault)" = 139
grep -q 'load from unmapped address 0x4 at 0x[0-9a-f]* <main+' messages
head -c 200 echo > cut
test "$(status psi-sim cut)" = 1
grep -q 'cannot run cut' messages

# The program's own clock counts cycles, at the frequency that it is given.
echo '#include <time.h>
int main(void) { while (clock() < 1000); }' > wait.c
psicc --target=st231-elf -O2 wait.c -o wait
psi-sim --perfect-caches --clock=50 --stats=stats.json wait
test "$(($(figure cycles) / 1000))" = 50
