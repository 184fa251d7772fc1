# A section is placed by its flags and its type, whatever its name; constructors run in the order of the link.
. "$HERE/inputs/checks.sh"
cat > odd.s <<'EOF2'
	.section .rodata.writable, "aw"
	.balign 4
writable:: .long 1
	.section .bss.filled, "aw", @progbits
	.balign 4
filled:: .long 2
	.section .noinit, "aw", @nobits
	.balign 4
blank:: .zero 1 << 24
	.section .data.code, "ax"
three:: return ; mov $r16 = 3 ;;
	.section .text.retained, "axR"
retained: return ;;
	.section .text.dropped, "ax"
dropped: return ;;
	.section .preinit_array, "aw"
	.balign 4
	.long before_all
EOF2
cat > main.c <<'EOF2'
#include <stdio.h>
extern int writable, filled, blank;
int three(void), absent(void) __attribute__((weak)), in_archive(void) __attribute__((weak)), needed(void);
void before_all(void) { putchar('0'); }
__attribute__((constructor)) static void last(void) { putchar('3'); }
__attribute__((constructor(200))) static void first(void) { putchar('1'); }
int main(void) { return ++writable + filled + blank++ + three() + (absent ? absent() : 0) + !!in_archive + needed(); }
EOF2
echo 'int putchar(int); int needed(void) { return 0; } __attribute__((constructor)) static void f(void) { putchar(50); }' > needed.c
echo 'int in_archive(void) { return 1; }' > weakly.c
$cc -c needed.c weakly.c
ar rcs lib.a needed.o weakly.o
$cc lib.a main.c odd.s -Wl,--gc-sections -o program
test "$(status_of program)" = 7
test "$(psi-sim program)" = 0123
test "$(wc -c < program)" -lt 200000
test -n "$(address_of program retained)"
test -z "$(address_of program dropped)"

# Without --gc-sections the program keeps all of its own, and still gets only what it needs of the C library.
$cc lib.a main.c odd.s -o program
test -n "$(address_of program dropped)"
test -z "$(address_of program atexit)"
