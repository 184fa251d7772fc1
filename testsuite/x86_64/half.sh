# _Float16 computes as in gcc, with and without F16C, and passes to and from gcc's code.
# needs: gcc
source=$HERE/inputs/half.c
gcc -c -DCALLEES "$source" -o their-callees.o
gcc -c "$source" -o their-main.o
gcc their-main.o their-callees.o -o theirs
for flags in -O0 -O2 '-O2 -g -mf16c'; do
    [[ $flags != *f16c ]] || grep -qw f16c /proc/cpuinfo || continue
    diff <(./theirs) <(psicc -fverify $flags --run "$source" their-callees.o)
    diff <(./theirs) <(psicc -fverify $flags -DCALLEES --run "$source" their-main.o)
done
