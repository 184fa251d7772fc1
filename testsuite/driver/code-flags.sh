# The flags that change the code do change it.
# needs: readelf nm
. "$HERE/inputs/common.sh"
cat > unit.c <<'END'
int tentative, initialised = 1;
void use(char *);
unsigned long strlen(const char *);
int length(void) { return strlen("four"); }
int buffer(void) { char bytes[100000]; use(bytes); return bytes[0]; }
END
symbols() { psicc -fverify -O2 -c unit.c "$@" && readelf -sSnW unit.o > found.txt; }
assembly() { psicc -fverify -O2 -S unit.c "$@" -o found.txt; }

symbols
lacks 'COM |HIDDEN|strlen|__stack_chk_fail|\.text\.length|IBT' found.txt
symbols -fcommon -fvisibility=hidden -fno-builtin -fstack-protector-strong -ffunction-sections -fdata-sections -fcf-protection
for effect in 'COM tentative' 'HIDDEN.* length' strlen __stack_chk_fail '\.text\.length' '\.data\.initialised' 'IBT, SHSTK'; do
    grep -q "$effect" found.txt
done
assembly
lacks '%rsp, *%rbp|endbr64|4096' found.txt
assembly -fno-omit-frame-pointer -fcf-protection -fstack-clash-protection
for effect in '%rsp, *%rbp' endbr64 4096; do grep -q "$effect" found.txt; done

symbols -falign-functions=128
grep -E ' \.text .* 128$' found.txt
grep -q .comment found.txt
psicc -g -c "$PWD/unit.c" "-ffile-prefix-map=$PWD=." -fno-ident
lacks "$PWD|\.comment" unit.o

echo 'int leaf(int i) { volatile int a[4] = {0}; return a[i]; }' > unit.c
assembly -mno-red-zone
lacks '-[0-9]+\(%rsp' found.txt

echo 'void add(int *restrict a, int *restrict b, int n) { for (int i = 0; i < n; i++) a[i] += b[i]; }' > unit.c
assembly -fno-tree-vectorize
lacks paddd found.txt
assembly -fno-tree-vectorize -ftree-vectorize
grep -q paddd found.txt

cat > meaning.c <<'END'
__attribute__((noinline)) int grows(int n) { return n + 1 > n; }
__attribute__((noinline)) int puns(int *i, float *f) { *i = 1; *f = 0; return *i; }
int main(void) { int word; return grows(__INT_MAX__) || puns(&word, (float *)&word) || (char)-1 < 0; }
END
psicc -O2 -fwrapv -fno-strict-aliasing -funsigned-char --run meaning.c

cat > fortified.c <<'END'
#include <string.h>
int main(int count, char **words) { char small[4]; strcpy(small, words[1]); return small[count] != 'c'; }
END
psicc -O2 -D_FORTIFY_SOURCE=2 fortified.c -o fortified
./fortified abc
(./fortified abcdefgh 2>&1 || true) | grep 'buffer overflow detected'

. "$HERE/inputs/effects.sh"
base='-O2 -S'
unit 'extern int shared; extern __thread int own; void g(void); int f(void) { g(); return shared + own; }'
for flag in -fPIC -fpic; do adds tlsgd $flag; done
adds 'g@GOTPCREL' -fno-plt
base='-O2 -S -fPIC' adds gottpoff -ftls-model=initial-exec
unit 'int a[9]; int f(long i) { return a[i]; }'
for flag in -fno-PIE -fno-pie -fno-PIC -fno-pic; do drops '%rip' $flag; done
drops cfi_startproc -fno-asynchronous-unwind-tables
base='-O2 -S -fno-asynchronous-unwind-tables' adds cfi_startproc -funwind-tables

unit 'void g(void *); void f(void) { char a[4]; g(a); }'
for flag in -fstack-protector-all -fstack-protector-strong; do adds __stack_chk_fail $flag; done
base='-O2 -S -fstack-protector' adds __stack_chk_fail --param ssp-buffer-size=4
adds endbr64 -fcf-protection=branch
output -fstack-usage
grep -E 'unit.c:1:.*f\s[0-9]+\sstatic' output.su
psicc -O2 -fwrapv -Wall -frecord-gcc-switches -c unit.c
readelf -p .GCC.command.line unit.o | grep -e ' -O2 -fwrapv$'

unit 'int f(unsigned a, unsigned b) { return __builtin_popcount(a) + __builtin_clz(a) + __builtin_ctz(b) + (a >> b); }'
for flag in -mpopcnt -march=nehalem; do adds popcnt $flag; done
for flag in -mlzcnt -mabm; do adds lzcnt $flag; done
adds shrx -mbmi2
unit 'int f(unsigned a, unsigned b) { return a & ~b; }'
adds andn -mbmi
unit ''
asserts __GCC_HAVE_SYNC_COMPARE_AND_SWAP_16 -mcx16
asserts _SOFT_FLOAT -mhard-float -msoft-float
exits 1 psicc -fsyntax-only asserted.c -msoft-float -mhard-float
asserts __st231x__ --target=st231-elf -mcpu=st231x

unit 'int main(int n) { return n > 9; }'
for folder in '' =counts; do
    psicc -O2 -fprofile-generate$folder --run unit.c -w
    psicc -O2 -fprofile-use$folder -Werror=missing-profile -c unit.c
done
fails missing-profile psicc -O2 -fprofile-generate=counts -fno-profile-generate -fprofile-use=absent -Werror=missing-profile -c unit.c
