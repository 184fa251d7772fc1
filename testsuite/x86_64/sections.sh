# A section has the flags and the type that its contents need, through the encoder and through the assembler.
cat >a.c <<'X'
#define IN(name) __attribute__((section(name)))
const int fixed IN(".data.fixed") = 1;
int changing IN(".rodata.mixed") = 2;
_Thread_local int own IN("per_thread") = 3;
int blank IN(".noinit");
int given IN(".given,\"aw\",@nobits #");
const char unloaded[] IN(".remark\n\t#") = "text";
__attribute__((used, retain)) static const char kept[] = "kept-by-retain";
int zero = 0;
int main(void) { *(volatile int *)&changing = 4; return fixed + changing + own + blank + given != 8; }
X
psicc -fno-zero-initialized-in-bss -c a.c -o direct.o
psicc -fno-zero-initialized-in-bss -S a.c
psicc -c a.s -o assembled.o
for object in direct.o assembled.o; do
    readelf -SW $object >sections
    grep -E '\.rodata\.mixed +PROGBITS .* WA ' sections
    grep -E 'per_thread +PROGBITS .* WAT ' sections
    grep -E '\.noinit +NOBITS .* WA ' sections
    grep -E '\.given +NOBITS .* WA ' sections
    grep -E '\.remark +PROGBITS .* 00 +0 ' sections
    grep -E '\.comment +PROGBITS' sections
    psicc $object -Wl,--gc-sections -o a
    ./a
    grep -q kept-by-retain a
done

echo 'int x __attribute__((section(".x,\"aG\",@progbits,group #")));' >bad.c
if psicc -c bad.c 2>said; then exit 1; fi
grep 'not supported' said

echo 'void f(void) { __asm__(".pushsection .rodata; .popsection"); }' >quiet.c
psicc -c quiet.c 2>said
test ! -s said
