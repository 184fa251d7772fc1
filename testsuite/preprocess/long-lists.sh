# A long list of small numbers means the same when it travels as one token.
. "$HERE/../driver/inputs/common.sh"
list() { seq 0 69999 | awk '{ printf $1 % 3 ? "%d," : "0x%x,", $1 == 40000 ? 300 : $1 * 7 % 256 }'; }
cat > a.c <<END
short written[] = {$(list) 1 + 1};
struct { char a[3]; long b; } grouped[] = {$(list | sed s/,300,/,0,/)};
#define TWICE(...) __VA_ARGS__, __VA_ARGS__
unsigned char direct[] = {
#embed __FILE__ limit(1000) prefix(1, 2 *) suffix(+ 1)
}, copied[] = {TWICE(
#embed __FILE__ limit(1000)
)};
int main(void) {
    for (int i = 0; i < 70000; i++)
        if (written[i] != (i == 40000 ? 300 : i * 7 % 256) || (i % 4 == 3 && grouped[i / 4].b != written[i])) return 1;
    for (int i = 1; i < 999; i++)
        if (direct[i + 1] != copied[i] || copied[i] != copied[1000 + i]) return 2;
    return written[70000] != 2 || direct[1] != 2 * 's' || direct[1000] != copied[999] + 1 || sizeof direct != 1001;
}
END
psicc -w --run a.c
psicc -E a.c -o a.i
psicc -w --run a.i
