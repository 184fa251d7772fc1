// Variables that a loop, a switch or a jump may leave without a value, and their kin that are sure to have one.
// flags: -Wall -Wextra
#include <stdlib.h>
int ask(int), table[4];
void use(void *), read_only(const int *);

int last(int n) {
    int x;
    for (int i = 0; i < n; i++) x = ask(i); // note: when this is false
    return x;                               // warning: may be used before
}
int last_of_some(int n) {
    int x;
    if (n < 1) return 0;
    for (int i = 0; i < n; i++) x = ask(i);
    return x;
}
// Its callers may see to it that the loop runs.
static int private_last(int n) {
    int x;
    while (n--) x = ask(n);
    return x;
}
int found(void) {
    int x;
    for (int i = 0; i < 4; i++)
        if (ask(i)) { x = private_last(2); break; }
    return x; // warning: may be used before
}
int found_or_not(void) {
    int x, i;
    for (i = 0; i < 4; i++)
        if (ask(i)) { x = ask(0); break; }
    return i < 4 ? x : 0;
}
int chosen(int key) {
    int x;
    switch (key) { case 1: x = ask(1); } // note: no case
    return x;                            // warning: may be used before
}
int unrelated(int a, int b) {
    int x, y;
    if (a) x = y = ask(0);
    if (b) return x; // warning: may be used before
    return a ? y : 0;
}
int skipped(int leaves) {
    if (leaves) goto out;
    int x = ask(0);
out:
    return x; // warning: may be used before
}
void lent(void) {
    int x;
    read_only(&x); // warning: may be read before
}
void strides(void) {
    int i = 0, grid[2][3] = {0};
    while (i <= 4) { table[i] = 0; i += 2; } // warning: index 4 is outside
    for (i = 0; i <= 4; i += 3) table[i] = 0;
    grid[2][0] = *(table + 3);               // warning: index 2 is outside
    use(grid);
}
void close_it(void *), *open_it(void) __attribute__((malloc(close_it)));
void released(char *old) {
    void *handle = open_it();
    close_it(handle);
    use(handle);      // warning: after its memory is released
    free(open_it());  // warning: has to be released by 'close_it'
    char *new = realloc(old, 9);
    if (new) *old = 0; // warning: after its memory is released
    else free(old);
}
int endless(int n) { return n ? endless(n - 1) : endless(n + 1); } // warning: calls it again
