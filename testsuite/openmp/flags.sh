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
