// A prologue's own block may receive a copy of the short block after it, and then have no successor.
// run: -O2
// run: -O2 -g
#define KEEP __attribute__((noipa))
KEEP int probe(int *p) { return p[1]; }
KEEP int last(int *p, int n) { return p[0] + n; }
KEEP _Bool choose(int *p, int *q) {
    if (!p) return 0;
    if (p[0] == 1 && p[1] == q[1] && probe(q)) return 1;
    if (p[0] == 2) {
        _Bool answer = probe(p);
        q[0] = 0;
        return answer;
    }
    return last(p, 0);
}
int main(void) {
    int p[] = {1, 5}, q[] = {2, 5};
    return choose(0, q) || !choose(p, q) || !choose(q, p) || p[0];
}
