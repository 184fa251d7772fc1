// flags: -Wall -Wextra
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
enum side { left, right };
struct bits { unsigned two : 2; };
int table[3] = {[0] = 1, [0] = 2};  // warning: overrides an earlier one
int ranged[3] = {[0 ... 2] = 1, [1] = 2};
int static late = 1;                // warning: should come first
typedef struct { char c; int i; } loose __attribute__((packed)); // warning: 'packed' is ignored
struct handlers { void (*die)(void) __attribute__((noreturn)); };
int through_pointer(struct handlers *handlers) { handlers->die(); }
_Noreturn void returns(int n) { if (n) exit(n); } // warning: declared not to return

int body(int n, char c, enum side side, struct bits *bits) {
  if (n) // warning: belongs to the inner 'if'
    if (c) n++;
    else n--;
  if (n)
    n++;
    n--;                     // warning: indented as if the 'if' controlled it
  n = n++;                   // warning: no defined order
  table[n] = n++;            // warning: no defined order
  n = (n++, n) + late;
  table[0] = n++ && n++;
  bits->two = 4;             // warning: does not fit in a bit-field
  bits->two = -1;
  switch (c) { case 300:; }  // warning: can never be 300
  switch (side) { case 2: default:; } // warning: no enumerator of value 2
  memset(table, 12, 0);      // warning: swapped
  free(table);               // warning: not allocated
  execl("a", "a", 0);        // warning: must end with a null pointer
  return execl("a", "a", NULL);
}

int main(int count) { return count; } // warning: 'main' should take
