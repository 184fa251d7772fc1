// A name with `__builtin_` needs no library where an instruction will do, whatever the plain name means.
// emit: -O2 -ffreestanding -fno-math-errno -S
// check-not: {{memcpy|isdigit}}
// run: -fno-builtin -fno-math-errno
double sqrt(double number) { return __builtin_sqrt(number); }
int is_digit(int character) { return __builtin_isdigit(character); }
int main(void) {
    double root = sqrt(16), copy;
    __builtin_memcpy(&copy, &root, sizeof copy);
    return (copy != 4) | is_digit('/') | is_digit(':') | is_digit(-1) | !is_digit('0') | !is_digit('9');
}
