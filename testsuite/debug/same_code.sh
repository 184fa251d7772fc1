# -g changes nothing that is loaded, and what it adds is well formed, on both targets.
# needs: llvm-dwarfdump
code() { psicc -w -S "$@" -o - | sed '/\.section\s"\?\.\(debug\|note\)/,$d' | grep -v "^\.LD\|\.loc \|\.file${also:-}" | md5sum; }

for source in "$HERE"/inputs/*.c; do
    for flags in -O1 -O2 '-Os -fPIC'; do
        test "$(code $flags "$source")" = "$(code $flags -g "$source")"
        psicc -w -fverify -c $flags -g "$source" -o unit.o
        llvm-dwarfdump --verify --quiet unit.o
    done
done

# Inline assembly sends this file through the assembler.
cat > through.c <<'END'
int twice(int n) {
    __asm__(".rept 1\n addl %0, %0\n .endr" : "+r"(n));
    return n;
}
END
psicc -O2 -g -c through.c "-ffile-prefix-map=$PWD=/elsewhere"
llvm-dwarfdump --verify --quiet through.o
llvm-dwarfdump --all through.o > dump.txt
grep -q 'DW_AT_comp_dir.*"/elsewhere"' dump.txt
grep -q 'DW_OP_reg5 RDI' dump.txt
test "$(grep -c "$PWD" through.o)" = 0

work=$HERE/inputs/work.c
# There the unwind tables are debug information too.
test "$(code --target=st231-elf -O2 "$work")" = "$(also='\|\.cfi_' code --target=st231-elf -O2 -g "$work")"
psicc --target=st231-elf -O2 -g -c "$work"
grep -q debug_line work.o
psicc --target=st231-elf --run work.o
