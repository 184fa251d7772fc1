// Two switches on one state. Threading the first moves an edge of the second, whose plan then no longer holds.
// run: -O2
static volatile int trail;

__attribute__((noipa)) int walk(const char *steps, int count, int mode) {
    for (int i = 0; i != count; i++) {
        switch (mode) {
        case 0: trail += 1; if (steps[i] & 1) mode = 5; else continue; break;
        case 1: trail += 2; if (steps[i] & 2) trail *= 3, mode = 4; else mode = 0; break;
        default: mode = 1;
        }
        if (steps[i] & 4) trail ^= 64;
        switch (mode) {
        case 0: trail += 4;
        case 1: trail += 8; if (steps[i] & 8) mode = 4; else trail++, mode = i & 3; break;
        case 2: trail += 16; if (steps[i] & 16) mode = 0; else trail--, mode = i & 3; break;
        default: mode = 1;
        }
    }
    return mode;
}

int main(void) { return walk("\1\0\10\0\2", 5, 0) != 0 || trail != 48; }
