# -flto and its relatives, and what other tools make of the objects.
# needs: gcc
. "$HERE/inputs/common.sh"
for flag in -flto -flto=auto -flto=2 '-flto -fno-fat-lto-objects' '-flto -ffat-lto-objects'; do
    quietly psicc -O2 -fverify $flag -c main.c lib.c
    quietly psicc $flag main.o lib.o
    is_whole a.out
done
quietly psicc -O2 -flto main.c lib.c
is_whole a.out

# A fat object is an ordinary one to any linker, and to psicc unless it is asked.
quietly gcc main.o lib.o
./a.out
psicc main.o lib.o
defines a.out unused

# Any other works everywhere too, with a warning. psicc needs no flag for it.
psicc -O2 -flto -c main.c lib.c
defines lib.o triple
exits 0 gcc main.o lib.o
grep -F -- -ffat-lto-objects messages.txt
./a.out
readelf -SW a.out > sections.txt
lacks psicc.lto sections.txt
quietly psicc main.o lib.o
is_whole a.out
quietly psicc -fno-lto main.o lib.o
./a.out
defines a.out unused
psicc -O2 -flto -fno-lto -c lib.c -o plain.o
lacks psicc.lto plain.o

# The output does not depend on the threads or on the cache.
psicc -fthreads=1 -fno-lto-incremental main.o lib.o -o one
psicc -fthreads=3 main.o lib.o -o three
cmp one three

# Each file keeps its own flags.
echo 'void fill(char *); int guarded(void) { char text[16]; fill(text); return text[0]; }' > guarded.c
echo 'int guarded(void); void fill(char *p) { *p = 0; } int main(void) { return guarded(); }' > bare.c
psicc -O2 -flto -fstack-protector-all -c guarded.c
psicc -O2 -flto guarded.o bare.c
code a.out guarded
grep -F __stack_chk_fail code.txt
code a.out main
lacks __stack_chk_fail code.txt

# Code that only compiles when it is optimised still gives an object.
cat > needy.c <<'END'
__attribute__((error("left"))) void gone(void);
static int one(void) { return 1; }
int main(void) { if (!one()) gone(); }
END
quietly psicc -O2 -flto -c needy.c
quietly psicc -flto needy.o
sed -i 's/return 1/return 0/' needy.c
fails left psicc -O2 -flto needy.c

echo '__attribute__((externally_visible)) int wanted(void) { return 1; }' | cat - lib.c main.c > all.c
psicc -O2 -fwhole-program -c all.c
omits all.o unused
defines all.o wanted
psicc all.o
./a.out
psicc -O2 -fwhole-program -fno-whole-program -c all.c
defines all.o unused
