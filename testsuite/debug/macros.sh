# At -g3 a debugger knows the macros of each line. It knows labels and the lengths of arrays at any level.
# needs: gdb llvm-dwarfdump
. "$HERE/inputs/gdb.sh"
echo '#define TWICE(x) (2 * (x))' > twice.h
cat > a.c <<'END'
#include "twice.h"
#define LIMIT 3
#ident "from the source"
int main(int argc, char **argv) {
    int row[argc + 2], i = 0;
again:
    row[i] = TWICE(i);
    if (++i < LIMIT) goto again;
#undef LIMIT
#define LIMIT 4
    return row[2] - LIMIT; // last
}
END
psicc -g3 -DGIVEN=9 --emit=ir a.c -o a.ir
for flags in '-g3 a.c' '-ggdb3 -gdwarf-4 a.c' '-g3 -fno-ident a.c' '-g a.ir'; do
    psicc -fverify -DGIVEN=9 $flags -o a
    llvm-dwarfdump --verify --quiet a
    debug a <<END
tbreak main:again
run
print TWICE(LIMIT) + GIVEN
tbreak $(line a.c last)
continue
print LIMIT
print row
END
    shows 'a.c:7' '$1 = 15' '$2 = 4' '$3 = {0, 2, 4}'
done
readelf -p .comment a | grep 'from the source'
