// Edges that cannot be split where they leave, those of `asm goto` and of a computed goto, with a permutation of
// the values on each.
// run: -O0
// run: -O2
// run: -O2 -fbias=none -fcopy-motion=none
// run: -O2 -fbias=none -fcopy-motion=edge
// run: -O2 -fbias=none -fcopy-motion=block
// run: -O2 -fbias=round-robin -fcopy-motion=all
// run: -O2 -fbias=none -fcopy-motion=ddg -fmax-regs=6
// run: -O2 -fregalloc=irc
// run: -O2 -fregalloc=chaitin-briggs
#define ROTATE(a, b, c) do { int first = a; a = b, b = c, c = first; } while (0)

__attribute__((noipa)) static int by_assembly(int a, int b, int c, unsigned path) {
again:
    path >>= 2;
    ROTATE(a, b, c);
    asm goto("testl $1, %1; jnz %l[again]; incl %0; testl $2, %1; jnz %l[out]" : "+r"(a) : "r"(path) : "cc" : again, out);
    ROTATE(c, b, a);
    if (path) goto again;
out:
    return a * 100 + b * 10 + c;
}

__attribute__((noipa)) static int by_address(int a, int b, int c, unsigned path) {
    static void *const ways[] = {&&on, &&again, &&out, &&again};
again:
    path >>= 2;
    ROTATE(a, b, c);
    a += !(path & 1);
    goto *ways[path & 3];
on:
    ROTATE(c, b, a);
    if (path) goto again;
out:
    return a * 100 + b * 10 + c;
}

static int plainly(int a, int b, int c, unsigned path) {
    do {
        path >>= 2;
        ROTATE(a, b, c);
        a += !(path & 1);
        if (!(path & 3)) ROTATE(c, b, a);
    } while (path && (path & 3) != 2);
    return a * 100 + b * 10 + c;
}

int main(void) {
    for (unsigned path = 0; path < 4096; path += 4)
        if (by_assembly(1, 2, 3, path) != plainly(1, 2, 3, path) || by_address(1, 2, 3, path) != plainly(1, 2, 3, path))
            return 1;
}
