// emit: -O2 --emit=ir
// tests-pass: ranges
// check-not: sdiv
// check-not: ashr
// check-not: call @never
void never(void);
extern int state;
static __attribute__((noinline)) int digit(void) { return state++ & 7; }
static __attribute__((noinline)) int done(void) { state = 0; return 1; }
static __attribute__((noinline)) int quarter(int x) { return x / 4; }
int use(unsigned char a, unsigned short b) {
    if (digit() > 9 || !done()) never();
    return quarter(a) + quarter(b);
}
