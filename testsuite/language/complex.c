// flags: -lm
#include <assert.h>
#include <complex.h>
#include <math.h>
#include <stdarg.h>

#define ARITHMETIC(real) do { \
    volatile real _Complex a = 4 + 2 * I, b = 1 + I; \
    real _Complex z = a; \
    assert(a + b == 5 + 3 * I && a - b == 3 + I && a * b == 2 + 6 * I && a / b == 3 - I); \
    assert(-a == -4 - 2 * I && ~a == 4 - 2 * I && a != b && !(a - a) && (real)a == 4 && (_Bool)(a - 4)); \
    z *= b, z -= 1, z /= 2, z += b, z++; \
    __imag__ z += 1; \
    assert(__real__ z == 2.5 && __imag__ z == 5); \
  } while (0)

static float complex narrow(float complex z) { return z * 2; }
static long double complex wide(int before, long double complex z, int after) { return z + before * I + after; }
static double complex total(int count, ...) {
  va_list list;
  va_start(list, count);
  double complex sum = va_arg(list, float complex);
  sum += va_arg(list, long double complex);
  while (count--) sum += va_arg(list, double complex);
  va_end(list);
  return sum;
}
static const double complex table[] = {1, I, CMPLX(2, -0.0), (1 + I) * (1 - I)};

int main(void) {
  ARITHMETIC(float);
  ARITHMETIC(double);
  ARITHMETIC(long double);
  ARITHMETIC(_Float128);
  volatile _Complex int gaussian = 7 + 4i;
  assert(gaussian * gaussian == 33 + 56i && gaussian / 1i == 4 - 7i);
  assert(narrow(1 + I) == 2 + 2 * I && wide(1, 2 + 3 * I, 4) == 6 + 4 * I);
  double complex one = 1 + I;
  assert(total(5, (float complex)I, (long double complex)2, one, one, one, one, one) == 7 + 6 * I);
  assert(cabs(3 + 4 * I) == 5 && csqrt(-4) == 2 * I && conjf(I) == -I && cimagl(cpowl(I, 1)) > 0.99);
  assert(signbit(cimag(table[2])) && table[3] == 2);

  // Annex G: an infinite operand gives an infinite product, and a zero quotient.
  volatile double complex infinite = CMPLX(INFINITY, NAN);
  assert(isinf(creal(infinite * one)) && one / infinite == 0);
  double real = 3;
  real *= one;
  assert(real == 3);
}
