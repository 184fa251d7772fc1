# Each stage's output is an input to the next, and all ways lead to the same program.
. "$HERE/inputs/common.sh"
psicc -E hello.c -o hello.i
psicc -S hello.i
psicc -c hello.s
psicc hello.o
test "$(./a.out)" = hello

psicc --emit=ir hello.c -o hello.ir
test "$(psicc --run hello.ir)" = hello
test "$(psicc --run -x c - < hello.c)" = hello
echo 'int main(int count, char **words) { return count + (words[1][0] == 0x2d); }' > status.c
exits 4 psicc --run status.c -- -x b

psicc -O2 -c hello.c -o direct.o
psicc -O2 -E hello.c | psicc -O2 -c -x cpp-output - -o indirect.o
cmp direct.o indirect.o
test "$(echo linux | psicc -E -P -fpreprocessed -)" = linux

mkdir kept
psicc -save-temps hello.c -o kept/hello
test "$(ls kept | xargs)" = 'hello hello.i hello.o hello.s'
psicc -fsyntax-only hello.c -o nothing
psicc -### hello.c -o nothing 2>&1 | grep '^ ld .* -o nothing'
test ! -e nothing

# Only the undefined symbols that are used get declared, whatever their names are part of.
cat > hidden.c <<'END'
__attribute__((visibility("hidden"))) int ma(void);
__attribute__((weak)) int absent(void);
static int is_set;
int main(void) { return is_set ? ma() : absent != 0; }
END
psicc -O2 -S hidden.c
lacks '\bma$' hidden.s
psicc --run hidden.s

cat > answer.S <<'END'
#define ANSWER 42
# A comment that's no directive.
#ifdef __ASSEMBLER__
    .globl main
main: mov $ANSWER, %eax
    ret
#endif
END
exits 42 psicc -Wa,--noexecstack --run answer.S

printf '%s\n' "'-DTEXT=\"a b\"'" '@more' > arguments
printf -- '-E\r\n-P\r\n' > more
test "$(echo TEXT OTHER | psicc @arguments -Wp,-UOTHER,-DOTHER=1 -DOTHER=2 -)" = '"a b" 1'
cp hello.c @named.c
test "$(psicc --run @named.c)" = hello

psicc --preprocess --language c - --output=long.i < hello.c
psicc --assemble long.i
psicc --compile long.s --output long.o
psicc --emit=mir hello.c | grep main
for flag in -v --verbose; do psicc $flag long.o 2>&1 | grep '^ ld '; done
for flag in --save-temps -save-temps=obj; do
    rm kept/*
    psicc $flag -c hello.c -o kept/hello.o
    test -s kept/hello.s
done
