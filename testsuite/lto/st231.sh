# The ST231's own linker takes part in the same way.
. "$HERE/../driver/inputs/common.sh"
cc() { psicc --target=st231-elf -O2 -fverify "$@"; }
echo 'int triple(int x) { return 3 * x; } int unused(void) { return 7; }
      __attribute__((weak)) int hook(void) { return 1; } int call_hook(void) { return hook(); }' > lib.c
echo 'int triple(int); int hook(void) { return triple(0); }' > hook.c
echo 'int triple(int), call_hook(void); int main(void) { return triple(14) + call_hook(); }' > main.c
cc -flto -c lib.c main.c
cc -c hook.c
ar rc lib.a lib.o
cc main.o hook.o lib.a
exits 42 psi-sim a.out
lacks unused a.out
fails 'is for another target' psicc main.o
