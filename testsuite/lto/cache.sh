# A link compiles only the files whose code can have changed.
. "$HERE/inputs/common.sh"
echo 'int apart(int x) { return x; } __attribute__((used)) int (*kept)(int) = apart;' > apart.c
psicc -O2 -flto -c main.c lib.c apart.c
# relinks NAMES FLAG...: the link optimises just these objects.
relinks() {
    exits 0 psicc -v main.o lib.o apart.o "${@:2}"
    test "$(sed -n 's/\.o: optimised at the link//p' messages.txt | sort | xargs)" = "$1"
}
relinks 'apart lib main'
cp a.out first
relinks ''
cmp a.out first
relinks 'apart lib main' -fno-lto-incremental
relinks 'apart lib main' -flto-incremental=own
relinks '' -flto-incremental=own

sed -i '1i int added(void) { return 1; }' lib.c
psicc -O2 -flto -c lib.c
relinks lib
is_whole a.out
sed -i 's/scale = 3/scale = 4/' lib.c
psicc -O2 -flto -c lib.c
relinks 'lib main'
exits 1 ./a.out

for entry in cache/psicc/*/lto/*; do echo damage >> "$entry"; done
relinks 'apart lib main'

# A warning shows at every link.
echo '__attribute__((warning("old"))) int triple(int); int main(void) { return triple(1); }' > main.c
psicc -O2 -flto -fno-inline -c main.c
for _ in 1 2; do
    exits 0 psicc main.o lib.o
    grep -F 'main.c:1:' messages.txt
done
