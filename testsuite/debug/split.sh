# With -gsplit-dwarf a debugger finds all but the lines in the .dwo file.
# needs: gdb llvm-dwarfdump readelf
. "$HERE/inputs/gdb.sh"
cat > a.c <<'END'
#define LIMIT 3
struct pair { int left; _Alignas(32) long right; } kept = {1, 2};
typedef int spaced __attribute__((aligned(16)));
__thread spaced own = 5;
_Alignas(64) char buffer[3];
void note(int);
static inline int step(int by) { note(by); return by + own; }
__attribute__((noinline)) int sum(int count) {
    int total = 0;
    for (int i = 0; i < count; i++) total += step(i);
    return total;
}
int main(void) { return sum(LIMIT) != 18; }
END
echo 'int last; void note(int number) { last = number; }' > b.c
mkdir out
for flags in '-O0' '-O2 -gz' '-O2 -ffunction-sections'; do
    for name in b a; do psicc -g3 -gsplit-dwarf -fverify $flags -c $name.c -o out/$name.o; done
    psicc out/b.o out/a.o -o a
    llvm-dwarfdump --verify --quiet a
    test "$(readelf -p .debug_str -p .debug_info a 2>&1 | grep -c spaced)" = 0
    debug a <<END
break note if number == 2
run
backtrace
print kept
print own + last
up 2
print total
print LIMIT
print _Alignof(struct pair)
END
    shows 'note (number=2)' 'step (' 'sum (count=3) at a.c:10' '{left = 1, right = 2}' '$2 = 6' '$3 = 11' '$4 = 3' '$5 = 32'
done
llvm-dwarfdump --name=buffer out/a.dwo | grep 'DW_AT_alignment.*\(64\|0x40\)'
llvm-dwarfdump --name=spaced out/a.dwo | grep 'DW_AT_alignment.*\(16\|0x10\)'

# What goes through the system's assembler stays whole.
psicc -g -gsplit-dwarf -S b.c
grep debug_str b.s
psicc -gsplit-dwarf -c b.c
psicc -g -gsplit-dwarf -gno-split-dwarf -c b.c
test ! -e b.dwo
test "$(psicc -gdwarf-4 -gsplit-dwarf -c b.c 2>&1 | grep -c 'needs DWARF 5')" = 1
