# Vectors of 256 and 512 bits pass to and from gcc's code, in registers or without them, alone and in records.
# needs: gcc
echo 'int ours_check(void), theirs_check(void); int main(void) { return !(ours_check() && theirs_check()); }' > main.c
for machine in sse2 avx avx2 avx512f; do
    grep -qw $machine /proc/cpuinfo || continue
    for bytes in 32 64; do
        gcc -O1 -w -Wno-psabi -m$machine -DBYTES=$bytes -DPREFIX=theirs_ -DOTHER_PREFIX=ours_ -c "$HERE/inputs/wide-vectors.c" -o theirs.o
        for level in -O0 -O2; do
            psicc -fverify $level -m$machine -DBYTES=$bytes -DPREFIX=ours_ -DOTHER_PREFIX=theirs_ \
                "$HERE/inputs/wide-vectors.c" main.c theirs.o -o program
            ./program
        done
    done
done
