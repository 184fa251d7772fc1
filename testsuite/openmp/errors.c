// flags: -fopenmp
#pragma omp barrier // error: where a statement can
#pragma omp declare reduction(mine: int: omp_out += omp_in) // error: declare reduction' is not supported
#pragma omp declare simd notinbranch // warning: has no effect
int lanes(int);

int misuse(int n, float x, int *p) {
#pragma omp target // error: '#pragma omp target' is not supported
    n++;
#pragma omp parallel nowait // error: not supported as a clause
    n++;
#pragma omp parallel default(none) shared(p)
    *p = n; // error: 'n' is in no data clause
#pragma omp parallel reduction(|: x) // error: cannot take
    return 1; // error: cannot jump out
#pragma omp for
    for (int i = 0; i < n; i++) break; // error: cannot jump out
#pragma omp critical
    goto out; // error: cannot jump out
#pragma omp atomic
    n = *p; // error: none of the forms
out:
#pragma omp for
    for (int i = 1; i < n; i *= 2) {} // error: canonical form
    return 0;
}
