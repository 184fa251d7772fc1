# The vectoriser says at the source line what it did, or the one thing that stopped it.
cat > loops.c <<'END'
void scale(float *restrict a, const float *b, int n) {
    for (int i = 0; i < n; i++) a[i] = 3 * b[i];
}
void shift(int *a, int n) {
    for (int i = 1; i < n; i++) a[i] = a[i - 1] * a[i + 1];
}
END
psicc -O2 -c loops.c -fopt-info-vec 2> done.txt
grep 'loops.c:2:.*vectorized loop, 4 iterations at a time' done.txt
test "$(grep -c remark done.txt)" = 1
psicc -O2 -c loops.c -fopt-info-vec-missed 2> missed.txt
grep 'loops.c:5:.*loop not vectorized: an iteration depends on another' missed.txt
test "$(grep -c remark missed.txt)" = 1
for flag in -fopt-info -fopt-info-optimized -fopt-info-vec-optimized; do
    psicc -O2 -c loops.c $flag 2>&1 | diff done.txt -
done
psicc -O2 -c loops.c -fopt-info-missed 2>&1 | diff missed.txt -
for flags in -fopt-info-all -fopt-info-vec-all '-Rpass=loop-vectorize -Rpass-missed=loop-vectorize'; do
    psicc -O2 -c loops.c $flags 2> all.txt
    cat done.txt missed.txt | diff - all.txt
done
psicc -O2 -c loops.c 2> quiet.txt
test ! -s quiet.txt
