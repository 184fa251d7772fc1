// A branch pins `count` to eight. That says nothing of its lower bits, which a multiple of eight lacks.
__attribute__((noipa)) int is_whole(unsigned k, int rounds) {
    unsigned count = 8 - (k & 7);
    if (count > 7) {
        unsigned done = rounds ? count & -8 : 0;
        return done == count;
    }
    return 2;
}

__attribute__((noipa)) void copy_down(char *to, const char *from, int k) {
    for (unsigned long i = 8; i > k; i--) to[i] = from[i];
}

int main(void) {
    static char from[64] = {1, 2, 3, 4, 5, 6, 7, 8, 9}, to[64];
    copy_down(to, from, 0);
    return is_whole(0, 1) != 1 || is_whole(0, 0) != 0 || to[0] != 0 || to[1] != 2 || to[8] != 9;
}
