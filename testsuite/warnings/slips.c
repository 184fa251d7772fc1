// Slips of the pen that gcc and clang both point out, in forms other than a plain variable.
// flags: -Wall -Wextra
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct item { int key, *cells; char name[8]; struct item *next; };
enum colour { RED, GREEN };
enum shape { ROUND, SQUARE };

int member_array(struct item *p) { return p->name != NULL; }      // warning: the address of 'name' is never null
int itself(struct item *p) { return p->key == p->key; }           // warning: 'key' is compared with itself
double integer(int x) { return fabs(x); }                         // warning: is for floating-point numbers
int positive(unsigned x) { return abs(x); }                       // warning: does nothing
float narrow(double x) { return fabsf(x); }                       // warning: may truncate
int other_kind(enum colour c) { return c == SQUARE; }             // warning: an enumerator of another type
enum colour converted(void) { return SQUARE; }                    // warning: is not one of 'enum colour'
int arms(int x) { return !(x ? 2 : 3); }                          // warning: both arms
void cleared(struct item *p) { memset(p->next, 0, sizeof p->next); }      // warning: size of pointer 'next'
void by_type(struct item *p) { memset(p, 0, sizeof(struct item *)); }     // warning: size of pointer
void printed(char *text) { snprintf(text, sizeof text, "a"); }            // warning: size of pointer 'text'
int counted(struct item *p) { return sizeof p->cells / sizeof(int); }     // warning: 'cells' is a pointer
void from_null(char *p) { memcpy(p, NULL, 1); }                           // warning: must not be null
void overlapping(char *p) { char a[8] = ""; memcpy(a, a + 1, 4), *p = *a; } // warning: overlap
_Bool stepped(_Bool b) { return ++b; }                                    // warning: counted up or down
void take(int four[4]);
void too_few(void) { int three[3] = {0}; take(three); }                   // warning: room for 12

int own_kind(enum colour c) { return c == GREEN || c == 0; }
void pointers(char **to, char **from) { memcpy(to, from, sizeof *to); }

int table[4], first(int cells[static 4]);
int *past_the_end(void) { return &table[6]; } // warning: index 6 is outside
int *just_past_the_end(void) { return &table[4]; }
int none(void) { return first(0); } // warning: must not be null
