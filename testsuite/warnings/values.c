// The warnings that follow values through a function, which are the same at every level.
// flags: -Wall -Wextra -Wnull-dereference
// compile: -O0
// compile: -O2
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct node { struct node *next; int key, cells[4], last; };
int ask(void), table[10], *global;
void use(void *);
static void fatal(void) { exit(1); }

int after_free(int *p) {
    free(p);   // note: released here
    return *p; // warning: is used after its memory is released
}
void twice(int *p) {
    int *q = p;
    free(p);
    free(q); // warning: is released again
}
int on_one_path(int *p) {
    if (ask()) // note: when this is true
        free(p);
    return p[1]; // warning: may be used after
}
void along_a_list(struct node *p) {
    for (; p; p = p->next) // warning: is used after
        free(p);
}
char after_realloc(char *p) {
    use(realloc(p, 9));
    return *p; // warning: may be used after
}
void not_the_start(void) {
    char *p = malloc(9);
    free(p + 1); // warning: not the start
}
void not_allocated(void) {
    char room[4], *p = room;
    free(p); // warning: was not allocated
}

int null_variable(void) {
    struct node *p = NULL; // note: gets its value here
    return p->key;         // warning: a null pointer is dereferenced
}
int null_after_test(int *p) {
    if (!p)
        return *p; // warning: a null pointer is dereferenced
    return 0;
}
int null_on_one_path(void) {
    int *p = NULL;
    if (ask())
        p = table;
    return *p; // warning: may be dereferenced
}
size_t null_argument(void) {
    char *p = NULL;
    return strlen(p); // warning: must not be null
}

int index_variable(void) {
    int i = 5;
    return table[2 * i]; // warning: index 10 is outside
}
int index_after_test(struct node *p, int i) {
    return i >= 4 ? p->cells[i] : 0; // warning: index 4 is outside
}
void one_too_many(void) {
    for (int i = 0; i <= 10; i++) // note: goes that far
        table[i] = 0;             // warning: index 10 is outside
}
void past_an_allocation(void) {
    int *p = malloc(4 * sizeof *p);
    p[4] = 1; // warning: at offset 16 is outside allocated memory
    use(p);
}
void copy_too_much(const char *from) {
    char *p = malloc(8);
    memcpy(p, from, 9); // warning: may write 9 bytes here, where there is room for 8
    use(p);
}

int *local_through_a_variable(void) {
    int x = 0, *p = &x;
    return p; // warning: the address of 'x'
}
void local_in_a_global(void) {
    int x = 0;
    global = &x; // warning: outlives the call
}

int blank_element(void) {
    int a[4];
    a[0] = 1;
    return a[1]; // warning: this part of 'a' is used before
}
int blank_member(void) {
    struct node n;
    n.key = 1;
    return n.key + n.last; // warning: this part of 'n' is used before
}
int blank_allocation(void) {
    int *p = malloc(4);
    return p ? *p : 0; // warning: allocated memory is used before
}
int unset_after_goto(void) {
    int status;
    if (ask()) // note: when this is true
        goto out;
    status = 0;
out:
    if (ask())
        use(table);
    return status; // warning: 'status' may be used before
}
int unset_in_a_case(int x) {
    int y;
    switch (x) {
    case 1: y = 2; break;
    default: break; // note: when this case is taken
    }
    return y; // warning: 'y' may be used before
}

// Nothing is wrong with the rest.
int replaced(int *p) { free(p); p = malloc(4); *p = 1; return *p; }
int grown(char *p) { char *q = realloc(p, 9); if (!q) return *p; return *q; }
int freed_before_leaving(int *p) { if (ask()) { free(p); fatal(); } return *p; }
int correlated(int c) { int *p = NULL; if (c) p = table; return c ? *p : 0; }
int tested(void) { int *p = NULL; if (ask()) p = table; return p && *p; }
int guarded_index(void) { int i = 10; return i < 10 ? table[i] : i % 3 ? 0 : table[i - 1]; }
void stops_in_time(void) { for (int i = 0; i <= 10; i++) { if (i == 10) break; table[i] = 0; } }
void skips_an_end(void) { for (int i = 0; i < 10; i++) if (i > 0) table[i - 1] = 0; }
int set_in_a_loop(void) { int *p = NULL; while (ask()) { if (p) return *p; p = table; } return 0; }
int filled_elsewhere(void) { int a[2], *p = a; *p = 1; struct node n; use(&n); return a[0] + n.key; }
int filled_by_a_loop(void) { int a[4]; for (int i = 0; i < 4; i++) a[i] = i; return a[3]; }
int by_a_jump_back(void) { int *p = NULL; again: if (p) return *p; p = table; goto again; }
void taken_back(void) { int x = 0; global = &x; ask(); global = NULL; }
void crashes_on_purpose(void) { *(volatile int *)0 = 0; }
