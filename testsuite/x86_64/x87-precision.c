// The x87 starts out rounding to the format that the flag names.
// run: -mpc32 -DDIGITS=24
// run: -mpc64 -DDIGITS=53
// run: -mpc80 -DDIGITS=64
int main(void) {
    int digits = 0;
    for (volatile long double step = 1; 1 + step > 1; step /= 2) digits++;
    return digits != DIGITS;
}
