# An object of a library can be reached where it is, and not through a copy in the executable.
. "$HERE/../driver/inputs/common.sh"
echo 'int remote = 5, copied = 6;' > library.c
cat > main.c <<'END'
extern int remote __attribute__((nodirect_extern_access)), copied;
int main(void) { return remote + copied != 11; }
END
psicc -shared -fPIC library.c -o library.so
psicc -O2 -mdirect-extern-access -c main.c
objdump -r main.o > relocations
grep 'GOTPCREL.*remote' relocations
grep 'PC32.*copied' relocations
psicc -O2 -mno-direct-extern-access -fcf-protection -c main.c
readelf -n main.o > notes
grep 'indirect external access' notes
grep IBT notes
psicc main.o ./library.so -o main
./main
readelf -r main > relocations
lacks COPY relocations
