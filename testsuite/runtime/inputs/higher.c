/* The complex, error and gamma functions, to ten digits, and the sequences of pseudo-random numbers. */
#include <fenv.h>
#include <tgmath.h>

#include "random.h"

#define REAL(function) printf("%s %.10g\n", #function, function(x))
#define COMPLEX(function) printf("%s %.10g %.10g\n", #function, creal(function(z)), cimag(function(z)))

static double operand(void) {
    int power = -14 - random_below(8);
    return ldexp(random_below(2000001) - 1000000, power);
}

int main(int argc, char **argv) {
    for (int left = case_count(argc, argv) / 25; left > 0; left--) {
        double x = operand();
        double complex z = CMPLX(x / 16, operand() / 16);
        int quotient;
        REAL(erf), REAL(erfc), REAL(tgamma), REAL(lgamma);
        COMPLEX(exp), COMPLEX(log), COMPLEX(sqrt), COMPLEX(fabs), COMPLEX(conj);
        COMPLEX(sin), COMPLEX(cos), COMPLEX(tan), COMPLEX(asin), COMPLEX(acos), COMPLEX(atan);
        COMPLEX(sinh), COMPLEX(cosh), COMPLEX(tanh), COMPLEX(asinh), COMPLEX(acosh), COMPLEX(atanh);
        double rest = remquo(x, cimag(z), &quotient);
        printf("%a %d %.10g %.4g\n", rest, quotient % 8, cimag(pow(z, z)), creal(sqrt((float complex)z)));
    }
    for (volatile double x = 0; x < 23; x++)
        printf("%.14g %.10g %g\n", tgamma(x), lgamma(x), erfc(2 * x));

    printf("%d %d\n", rand(), fesetround(FE_TONEAREST));
    for (int i = 0; i < 4; i++) {
        srand((unsigned)random_bits());
        srand48(i);
        for (int left = 40; left > 0; left--)
            NOTE(rand()), NOTE(random()), NOTE(lrand48()), NOTE(mrand48()), NOTE_REAL(drand48());
    }
    print_digests();
    return 0;
}
