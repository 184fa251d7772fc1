// flags: -Wall -Wextra
#include <string.h>
enum side { left, right };
struct pair { int a, b; };
struct pair zeroed[2] = {0};
struct pair flat[1] = {1, 2};  // warning: missing braces
struct pair partial[] = {{1, 2}, {3}}; // warning: member 'b' has no initializer

int *body(int n, unsigned u, unsigned char byte, char c, enum side side, struct pair *p, int row[4]) {
  int local[4] = {0};
  if (n = 1) n++;                 // warning: assignment is used as a condition
  if (n & 1 == 0) n++;            // warning: comparison inside a bitwise operation
  if (n || u && c) n++;           // warning: '&&' inside '||'
  if (n < u) n++;                 // warning: different signs
  if (byte + 1 < u || (n & 7) < u || u == 3) n++;
  if (u >= 0) n++;                // warning: always true
  if (body) n++;                  // warning: never null
  if (n);                         // warning: is empty
  n = n / 0;                      // warning: division by zero
  n = n << 32;                    // warning: too large
  n = sizeof(int) > 4 ? n << 32 : n;
  byte = 256;                     // warning: from 256 to 0
  byte &= ~0x80;
  n = local[c];                   // warning: has type 'char'
  n = local[5];                   // warning: outside array
  n = sizeof row;                 // warning: size of a pointer
  n = (int)p;                     // warning: smaller integer type
  n = strlen(&byte);              // warning: differ in sign
  n = strlen(0);                  // warning: must not be null
  memset(p, 0, sizeof p);         // warning: size of pointer 'p'
  switch (side) { case left: n++; } // warning: enumerator 'right'
  return local + n;               // warning: address of local variable
}
