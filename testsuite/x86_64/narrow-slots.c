// A spilled scalar has a slot of its own size, which an instruction on 16 bytes must not read, not even
// after its operands have changed places.
// run: -O2
static double total;
__attribute__((noipa)) void add(double term) { total += term; }

// emit: -O2 -S
// check: choose:
// check-not: pand (%rsp)
// check: ret
__attribute__((noipa)) void choose(float *limit, double wide) {
    float narrow = wide;
    add(0);
    float chosen = *limit < 1.0f ? narrow : 1.0f;
    add(wide), add(chosen), add(narrow);
}

int main(void) {
    choose(&(float){0}, 2), choose(&(float){3}, 4);
    return total != 15;
}
