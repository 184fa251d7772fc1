# Under -fno-delete-null-pointer-checks, what the linker puts at address zero is seen to lie there.
cat > zero.c <<'END'
extern char vectors[];
static int is_null(const char *p) { return !p; }
int main(int count, char **words) {
    const char *chosen = count < 5 ? vectors : words[0];
    return (vectors != 0) + 2 * !is_null(vectors) + (chosen ? 4 : 0);
}
END
for level in -O0 -O2; do
    psicc -w $level -fno-pie -no-pie -fno-delete-null-pointer-checks zero.c -Wl,--defsym=vectors=0 -o zero
    ./zero
done
