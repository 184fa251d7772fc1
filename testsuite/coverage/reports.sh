# needs: gcovr lcov
# The tools that people use on top of gcov read psicc's counts.
cat > count.c <<'END'
static int twice(int x) {
    if (x < 0)
        return 0;
    return 2 * x;
}
int main(void) {
    int sum = 0;
    for (int i = 0; i < 5; i++)
        sum += twice(i);
    return sum != 20;
}
END
psicc --coverage count.c -o count
./count
gcovr --csv > summary.csv
grep -q '^count.c,9,8,' summary.csv
lcov --quiet --capture --directory . --output-file trace.info
grep -qx 'DA:3,0' trace.info
grep -qx 'DA:9,5' trace.info
grep -qx 'FNDA:5,twice' trace.info
