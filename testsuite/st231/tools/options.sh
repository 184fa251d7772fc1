# Each option of the linker does what GNU ld's does, with one dash or two, or is refused.
. "$HERE/inputs/checks.sh"
cat > main.c <<'EOF2'
#include <stdlib.h>
int answer(void), missing(void), __real_answer(void);
extern char offset[] __attribute__((weak));
extern const int __start_table[], __stop_table[];
__attribute__((section("table"), used)) static const int entry = 1;
int __wrap_answer(void) { return __real_answer() + 10; }
int dead(void) { return missing(); }
void other_entry(void) { exit(answer() + 1); }
int main(void) { return answer() + (int)offset + (__stop_table - __start_table); }
EOF2
echo 'int answer(void) { return 20; } int spare(void) { return 1; }' > answer.c
$cc -g -ffunction-sections -c main.c answer.c
link() { $cc main.o answer.o -Wl,-gc-sections "$@" -o program; }
refused 'undefined reference to `__real_answer`' main.o answer.o

link -Wl,--print-gc-sections 2> removed
grep "removing unused section '.text.dead' in file 'main.o'" removed
test "$(status_of program)" = 21
test -z "$(address_of program spare)"
readelf --debug-dump=info program > described
grep 'DW_AT_name.*answer' described
link -u spare -Wl,-wrap,answer -Wl,--defsym,offset=2*50
test "$(status_of program)" = 131
test -n "$(address_of program spare)"
link -e other_entry
test "$(status_of program)" = 21
test -z "$(address_of program main)"
link -Wl,-Ttext=0x400000,--section-start=.data=2000000,-Map,map
test "$(status_of program)" = 21
grep -E '^\.text +0x00400000' map
grep -E '^\.data +0x02000000' map || test -z "$(grep '^\.data' map)"
link -s
test "$(status_of program)" = 21
readelf --sections program > sections
test -z "$(grep -E 'symtab|debug' sections)"
link -Wl,--oformat,binary
test "$(wc -c < program)" -lt 30000

echo 'int main(void) { volatile char big[100000]; big[0] = 0; return big[0]; }' > deep.c
$cc deep.c -Wl,-z,stack-size=128K -o program
test "$(status_of program)" = 0
$cc deep.c -Wl,--stack,0x17000 -o program
test "$(status_of program 2> messages)" = 139
grep 'the stack has overflowed' messages

refused 'the entry `nowhere` is not defined' deep.c -e nowhere
refused 'required symbol `nowhere`' deep.c -Wl,--require-defined=nowhere
refused "needs a value" deep.c -Wl,-Map
refused "no such section" deep.c -Wl,--section-start=.none=0
refused "^--defsym:1:3: error" deep.c -Wl,--defsym=a=
for option in --icf=all -eh-frame-hdr --build-id -z,relro --oformat=srec -EB; do
    refused "${option#*[,=]}" deep.c -Wl,$option
done
