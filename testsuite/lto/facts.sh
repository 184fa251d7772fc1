# What is found out about the whole program reaches the code of each file.
. "$HERE/inputs/common.sh"
cat > settings.c <<'END'
int verbose, written;
static int square(int x) { return x * x; }
int (*const operations[])(int) = {0, square};
const char *name(void) { return "name"; }
__attribute__((noinline)) int pure(int x) { return x * 77; }
__attribute__((noinline)) unsigned divide(unsigned x, unsigned by) { return x / by; }
__attribute__((noinline)) const char *name_again(void) { return name(); }
END
cat > user.c <<'END'
extern int verbose, written, (*const operations[])(int);
int pure(int);
unsigned divide(unsigned, unsigned);
const char *name(void), *name_again(void);
void never_defined(void);
int main(int argc, char **argv) {
    if (verbose) never_defined();
    written += argc;
    pure(argc);
    return operations[1](argc + 2) != 9 || divide(argc + 15, 8) != 2 || name() != name_again() || written != 1;
}
END
quietly psicc -O2 -flto -fverify settings.c user.c
./a.out
code a.out main
lacks 'call.*(\*|pure|square)' code.txt
code a.out divide
lacks 'div ' code.txt
