# Linker scripts: regions, load addresses, symbols, and what is wrong with one.
. "$HERE/inputs/checks.sh"
cat > board.c <<'EOF2'
#include <stdio.h>
#include <stdlib.h>
extern char _load[], _sdata[], provided[], __heap_start[], __heap_end[];
__attribute__((section(".vectors"))) const int vectors[1] = {0x11223344};
__attribute__((section(".unwanted"))) int unwanted = 1;
int counter = 40, zeroed[5], overridden = 7;
__attribute__((section(".fast"), noinline)) int fast(int x) { return abs(x) + counter + zeroed[4]; }
__attribute__((constructor)) static void early(void) { counter++; }
int main(void) {
    char local, *block = malloc(16);
    printf("%d %d %d %x %x %d %d\n", fast(-1), (int)provided, overridden, (unsigned)fast, (unsigned)&local >> 12,
           block >= __heap_start && block < __heap_end && !malloc(5000), _load < _sdata);
#ifdef FAULT
    *(volatile int *)FAULT = 1;
#endif
}
EOF2
board="-T $HERE/inputs/board.ld"
$cc -fno-builtin board.c $board -Wl,--gc-sections,-Map=map,--cref,--print-memory-usage -o program > usage
test "$(psi-sim program)" = '42 5 7 80000000 8000f 1 1'
psi-sim --disassemble program > /dev/null
test -z "$(address_of program unwanted)"
grep -E '^ +RAM: +[0-9]+ K?B +64 KB' usage
grep -E '^\.data +0x80000[0-9a-f]{2}0 +0x[0-9a-f]+ load address 0x0000' map
grep -E '^ +0x80000000 +fast$' map
grep -A1 '^libc.a(stdio-printf.o)' map | grep '(printf)'

# A raw binary starts at the lowest load address, and holds the data where it is loaded.
$cc -fno-builtin board.c $board -Wl,--gc-sections,--oformat=binary -o rom
od -An -tx1 -N16 rom | grep '44 33 22 11 .. .. 00 00 a5 a5 a5 a5 a5 a5 a5 a5'
offset=$((0x$(address_of program _load) + 0x$(address_of program counter) - 0x$(address_of program _sdata)))
test "$(od -An -tu4 -j $offset -N4 rom)" -eq 40

# The simulator has the script's memory and no other.
for address in 0x100 0x80010000; do
    $cc board.c $board -DFAULT=$address -o program
    test "$(status_of program)" = 139
done

# A script without SECTIONS adds to the built-in one, and one without MEMORY gets a stack after its sections.
echo 'extern char value[]; int datum = 2; int main(void) { return (int)value + datum; }' > small.c
$cc -c small.c
echo 'INPUT(small.o) value = 1 + 2 * 3 << 1 > 9 ? MAX(4, 0x10) : 0;' > values.ld
$cc values.ld -o program
test "$(status_of program)" = 18
echo 'SECTIONS { . = 1M; .text : { *(.text*) } INCLUDE data.ld } value = DEFINED(value) ? value : 1;' > flat.ld
echo '.data 0x200000 : AT(ADDR(.text) + 64K) { small.o(.data) *(EXCLUDE_FILE(small.o) .data*) }' > data.ld
$cc small.o -Wl,--defsym=value=3 -Tflat.ld -o program
test "$(status_of program)" = 5
test "$(address_of program datum)" = 00200000

# A program with its own start-up code, under a script that names only the plain sections.
cat > reset.c <<'EOF2'
#include <stdio.h>
#include <string.h>
extern char load[], data[], data_end[];
void reset(void) {
    memcpy(data, load, data_end - data);
    puts("copied");
    fflush(stdout);
    __builtin_trap();
}
EOF2
cat > plain.ld <<'EOF2'
ENTRY(reset)
SECTIONS {
    .text 0x1000 : { *(.text) *(.rodata) *(.rodata.str*) load = .; }
    .data 0x100000 : AT(load) { data = .; *(.data) data_end = .; }
    .bss : { *(.bss) . += 4K; __stack_top = ALIGN(8); }
}
EOF2
$cc -nostartfiles reset.c -T plain.ld -o program
test "$(psi-sim program)" = copied

# The command line's stack size wins over a script's default wherever it stands, and is never dropped in silence.
stack='SECTIONS { .text 64K : { *(.text) } .stack 1M : { . += __stack_size; __stack_top = .; } } value = 0;'
echo "PROVIDE(__stack_size = 1K); $stack" > stack.ld
$cc small.o -T stack.ld -Wl,-z,stack-size=0x2000 -o program
test "$(address_of program __stack_top)" = 00102000
echo "__stack_size = 1K; $stack" > stack.ld
refused 'a stack size is given' small.o -T stack.ld -Wl,--stack=8K

bad() { printf '%s\nvalue = 0;\n' "$2" > bad.ld; refused "^bad.ld:$1" small.o -T bad.ld; }
bad "2:11: error: expected ':'" $'SECTIONS {\n    .text { *(.text) }\n}'
bad "1:1: error: unknown command 'SECTION'" 'SECTION { }'
bad "1:1: error: 'PHDRS' is not supported" 'PHDRS { }'
bad "2:1: error: expected ';'" 'a = 1'
bad "1:1: error: the symbol .b. is not defined" 'a = b;'
bad "1:1: error: division by zero" 'a = 1 / 0;'
bad "1:1: error: no room" 'ASSERT(SIZEOF(.text) == 0, "no room")'
bad "1:12: error: there is no region 'ROM'" 'SECTIONS { .text : { *(.text*) } > ROM }'
bad "2:12: error: .*region 'R' overflows by" $'MEMORY { R : ORIGIN = 0, LENGTH = 16 }\nSECTIONS { .text : { *(.text*) } > R }'
bad "1:32: error: '.' cannot move backwards" 'SECTIONS { .text : { *(.text*) . = 4; } }'
bad "2:1: error: '.data' overlaps '.text'" $'SECTIONS { .text 8 : { *(.text*) }\n.data 16 : { *(.data*) } }'
bad "1:1: error: .* at most 100 files" 'INCLUDE bad.ld'
bad "1:1: error: this comment does not end" '/* open'
echo 'value = 0; SECTIONS { /DISCARD/ : { small.o(.data) } }' > discard.ld
refused 'reference to `datum` in the discarded section' small.o -T discard.ld
echo 'value = value + 1; SECTIONS { .text : { . += SIZEOF(.text) + 8; } }' > endless.ld
refused 'do not settle' small.o -T endless.ld
