// Once the loop is unrolled, its subscripts are constants and the array can become scalars.
// emit: -O2 -fdisable-pass=late-unroll --emit=ir
// tests-pass: complete-unroll
// check-not: phi
// check: return {{.*}}14
int squares(void) {
    int table[4], sum = 0;
    for (int i = 0; i < 4; i++) table[i] = i * i;
    for (int i = 0; i < 4; i++) sum += table[i];
    return sum;
}
