# A backtrace of optimised code shows the arguments that no register holds any more.
# needs: gdb llvm-dwarfdump
. "$HERE/inputs/gdb.sh"
cat > a.c <<'END'
#define APART __attribute__((noipa))
volatile int sink;
APART void stop(void) { sink = 0; }
APART int inner(int constant, long kept, const char *text, int lost) {
    sink = constant + kept + *text + lost;
    stop();
    return 1;
}
APART int outer(int passed, long kept) { return inner(passed, kept, "word", sink * 3) + kept; }
APART int jumps(int first) { return outer(first, 40); }
int main(void) { return jumps(7) != 41; }
END
psicc -O2 -g -S a.c
for flags in a.c '-gdwarf-4 a.c' a.s; do
    psicc -fverify -O2 -g $flags -o a
    llvm-dwarfdump --verify --quiet a
    debug a <<END
break stop
run
backtrace
END
    shows 'inner (constant=7, kept=40, text=0x' '"word", lost=<optimized out>)' 'outer (passed=7, kept=40)' 'jumps (first=7)'
done
