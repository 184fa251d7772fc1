# needs: gcc
cat > dot.c <<'END'
#define WIDTH 8
float dot(float *a, float *b, int n) {
    float sum = 0;
#pragma omp parallel
#pragma omp simd reduction(+: sum) simdlen(WIDTH)
    for (int i = 0; i < n; i++) sum += a[i] * b[i];
    return sum;
}
END
# -fopenmp-simd takes only `simd`, and needs no library.
psicc -fopenmp-simd --emit=ir dot.c -o simd.ir
grep 'fadd.*reassoc' simd.ir
grep independent simd.ir
test "$(grep -c 'GOMP\|fmul.*reassoc' simd.ir)" = 0
psicc -fopenmp -fno-openmp -fopenmp-simd -fno-openmp-simd --emit=ir dot.c -o plain.ir
test "$(grep -c 'GOMP\|reassoc' plain.ir)" = 0
psicc -fopenmp -E dot.c -o dot.i
grep 'simdlen *( *8 *)' dot.i
psicc -fopenmp -g -O2 -fverify -S dot.i -o - | grep GOMP_parallel
echo _OPENMP | psicc -fopenmp -E -P - | grep 201511

# Of a combined directive it takes the part about lanes.
sed 's/^#pragma omp parallel$//; s/omp simd/omp parallel for simd schedule(static, 4) num_threads(2) shared(a)/' dot.c > combined.c
psicc -fopenmp-simd --emit=ir combined.c -o combined.ir
grep 'fadd.*reassoc' combined.ir
grep independent combined.ir
test "$(grep -c GOMP combined.ir)" = 0

printf '#pragma omp declare simd uniform(a)\nint twice(int a) { return 2 * a; }\n' > declared.c
for flag in -fopenmp -fopenmp-simd; do
    psicc $flag -Werror -c declared.c 2>&1 | grep "declare simd' has no effect"
done
test -z "$(echo '#include <math.h>' | psicc -fopenmp -ffast-math -xc -c - -o math.o 2>&1)"

# A named critical section is the same one in gcc's objects.
cat > add.c <<'END'
extern volatile int total;
void ADD(void) {
#pragma omp for
    for (int i = 0; i < 20000; i++) {
#pragma omp critical(books)
        total++;
    }
}
END
cat > main.c <<'END'
volatile int total;
void ours(void), theirs(void);
int main(void) {
#pragma omp parallel num_threads(2)
    ours(), theirs();
    return total != 40000;
}
END
gcc -fopenmp -DADD=theirs -c add.c -o theirs.o
psicc -fopenmp -O2 -DADD=ours add.c main.c theirs.o -o main
./main
test "$(nm main | grep -c gomp_critical_user_books)" = 1
