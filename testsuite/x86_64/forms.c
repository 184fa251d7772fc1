// The forms of instructions that selection has to find.
// emit: -O2 -S
void slow(int);

// check: indexed:
// check: movl 8(%rdi,%rsi,4), %eax
int indexed(const int *p, long i) { return p[i + 2]; }

// check: in_place:
// check: addl %esi, (%rdi)
void in_place(int *p, int x) { *p += x; }

// check: backwards:
// check-not: neg
// check: ret
char *backwards(char *p, long n) { return p - n; }

// check: no_extension:
// check-not: mov{{[zs][bl]}}
// check: ret
unsigned long no_extension(unsigned a, unsigned b) { return a + b; }

// check: stepped:
// check-not: lea
// check: ret
char *stepped(char *p) {
    while (*p++) {}
    return p;
}

// check: flags_reused:
// check: {{dec|sub}}
// check-next: jne
void flags_reused(volatile int *p, int n) {
    do
        *p = 0;
    while (--n);
}

// The frame is opened only for the call.
// check: fast_path:
// check-not: push
// check: ret
// check: call
int fast_path(int x) {
    if (__builtin_expect(x < 0, 0))
        slow(x);
    return x;
}

// check: vowel:
// check: bt
void vowel(int c) {
    switch (c) {
    case 'a': case 'e': case 'i': case 'o': case 'u':
        slow(c);
    }
}

// emit: -O2 -S -march=x86-64-v3
// check: bits:
// check: blsr
// check: popcnt
int bits(unsigned x) { return __builtin_popcount(x & (x - 1)); }
