// Slips that gcc and clang both point out, beside the forms that are fine.
// flags: -Wall -Wextra
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum fruit { apple } fruit;
enum tool { saw } tool;
struct row { int cells[2], tail[1]; };
extern int both = 1;     // warning: 'extern' and initialized
int nested[1] = {{1}};   // warning: needless braces
char *shout = "what??!"; // warning: trigraph
/* one /* two */         // warning: within a comment
inline int promised(void); // warning: never defined
#define BOTH(a, b) a++; b++

static int alone(int n) { return n ? alone(n - 1) : 0; } // warning: never used
int forever(int n) { return forever(n); }                // warning: calls it again
int ends(int n) { if (!n) return 0; return ends(n - 1); }
int *fleeting(void) { return (int[]){1}; }               // warning: temporary object

int values(int n, long wide, char *text, struct row *row) {
  n += fruit == tool;    // warning: is compared with
  fruit = tool;          // warning: is converted to
  n += text == '\0';     // warning: did you forget a '*'
  n += (n & 4) == 3;     // warning: always false
  n += !n & 2;           // warning: applies before the bitwise
  n += n & n - 1;        // warning: sum inside a bitwise
  n += abs(wide);        // warning: may truncate
  n += abs((int)wide);
  n += -1 << 2;          // warning: negative value is shifted
  n += 3 << 31;          // warning: shift overflows
  n += 1 << 31;
  n += -(-2147483647 - 1); // warning: overflows
  n = 1e20;              // warning: does not fit
  if (n << 1) n++;       // warning: did you mean '<'
  if (n) BOTH(n, wide);  // warning: controls only the first
  row->cells[2] = 0;     // warning: outside array 'cells'
  text = (char *)&row->cells[2] + row->tail[5];
  return ((int (*)(double))ends)(n); // warning: incompatible function types
}

void buffers(const char *text) {
  char small[4];
  strcpy(small, "four");       // warning: may write 5 bytes
  memcpy(small + 1, text, 4);  // warning: room for 3
  snprintf(small, sizeof small, "%s", text);
  printf("%.2c", 1);           // warning: not a valid conversion
  printf("%1$d %d", 1, 2);     // warning: only some conversions
  printf("%s", (char *)0);     // warning: this is null
}

// What a macro tests is obvious only for some of its arguments.
#define IS_SET(pointer) ((pointer) != 0)
#define CHECK(condition) ((condition) ? 0 : 1)
int through_macros(void) {
  int row[1];
  return IS_SET(row) + CHECK(NULL != &ends) + (row != 0); // warning: never null
}
