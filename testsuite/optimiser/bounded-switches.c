// A call of an undefined function is how programs assert that the optimiser proved a case impossible.
// run: -O1
// run: -O2
// run: -Os
void impossible(void);
static volatile int retries = 3, seen;

static void goes_round(void) {
    int state = 3;
    do {
        switch (state) {
        case 0: impossible(); break;
        case 1:
        case 2: seen += 1; break;
        case 3: seen += 10; break;
        }
        state = 2;
    } while (--retries);
}

__attribute__((noinline)) static int covered(unsigned n) {
    switch (n & 3) {
    case 0: return seen;
    case 1: seen++; return 7;
    case 2: return retries;
    case 3: seen--; return 9;
    default: impossible(); return 0;
    }
}

__attribute__((noinline)) static int even(unsigned n) {
    switch (n & 6) {
    case 2: return seen;
    case 3: impossible(); return 0;
    case 4: return retries;
    default: return 5;
    }
}

int main(void) {
    goes_round();
    static volatile unsigned n = 4;
    int sum = covered(n) + covered(n + 1) + covered(n + 2) + covered(n + 3);
    return sum != 28 || even(n - 1) != 12 || even(n) != 0 || even(n + 4) != 5;
}
