/* Automotive: floating-point matrix arithmetic. A linear system is solved by LU decomposition with partial
 * pivoting. On the ST231 nearly all of the time goes to the C library's soft float. */
#include "kernel.h"

enum { ORDER = 24 };

static double matrix[ORDER][ORDER], factors[ORDER][ORDER], right_side[ORDER], solution[ORDER];
static int32_t intended[ORDER], rows[ORDER];

static double magnitude(double x) {
    return x < 0 ? -x : x;
}

static void swap_rows(int first, int second) {
    int32_t row = rows[first];
    rows[first] = rows[second];
    rows[second] = row;
    for (int j = 0; j < ORDER; j++) {
        double element = factors[first][j];
        factors[first][j] = factors[second][j];
        factors[second][j] = element;
    }
}

static void decompose(void) {
    for (int k = 0; k < ORDER; k++) {
        int pivot = k;
        for (int i = k + 1; i < ORDER; i++)
            if (magnitude(factors[i][k]) > magnitude(factors[pivot][k]))
                pivot = i;
        swap_rows(k, pivot);
        double reciprocal = 1 / factors[k][k];
        for (int i = k + 1; i < ORDER; i++) {
            double multiple = factors[i][k] *= reciprocal;
            for (int j = k + 1; j < ORDER; j++)
                factors[i][j] -= multiple * factors[k][j];
        }
    }
}

static void substitute(void) {
    for (int i = 0; i < ORDER; i++) {
        double sum = right_side[rows[i]];
        for (int j = 0; j < i; j++)
            sum -= factors[i][j] * solution[j];
        solution[i] = sum;
    }
    for (int i = ORDER - 1; i >= 0; i--) {
        double sum = solution[i];
        for (int j = i + 1; j < ORDER; j++)
            sum -= factors[i][j] * solution[j];
        solution[i] = sum / factors[i][i];
    }
}

static void prepare(void) {
    for (int i = 0; i < ORDER; i++)
        intended[i] = random_between(-100, 100);
    for (int i = 0; i < ORDER; i++) {
        int32_t sum = 0;
        for (int j = 0; j < ORDER; j++) {
            int element = random_between(-9999, 9999);
            matrix[i][j] = element;
            sum += element * intended[j];
        }
        right_side[i] = sum;
    }
}

static void run(void) {
    memcpy(factors, matrix, sizeof factors);
    for (int i = 0; i < ORDER; i++)
        rows[i] = i;
    decompose();
    substitute();
}

static void verify(void) {
    for (int i = 0; i < ORDER; i++)
        CHECK(magnitude(solution[i] - intended[i]) < 1e-6);
    digest(rows, sizeof rows);
}
