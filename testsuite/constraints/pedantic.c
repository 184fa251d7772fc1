// The constraints that GNU C lifts are enforced on request.
// flags: -std=c17 -pedantic-errors
int zero[0];                        // error: size zero
struct empty {};                    // error: without named members
struct tailed { int count, items[]; };
struct nested { struct tailed t; int after; }; // error: nesting
struct tailed several[2];           // error: arrays of a struct
enum later *forward;                // error: forward references
enum { vast = 0x100000000 };        // error: outside the range of 'int'
int braces[1] = {};                 // error: empty initializer
;                                   // error: extra ';'
const int four = 4;
enum { folded = four };             // error: in ISO C
static int missing(void);           // error: used but never defined
__extension__ int excused[0];
enum { wrapped = 2147483647 + 1 };  // error: in ISO C
// warning@-1: overflows
union holder { struct tailed t; } holders[2]; // error: arrays of a struct
_Complex bare;                      // error: needs a floating type
long huge = 9223372036854775808;    // error: so large that it is unsigned
int escape = '\q';                  // error: unknown escape
int literal = (int){1};             // error: not a constant
extern void nothing;
void *somewhere = &nothing;         // error: 'void' expression
void narrow(char);
void narrow(c) char c; {}           // error: promoted arguments
void unnamed(int) {}                // error: unnamed parameter

void body(void *p, int n, struct tailed t) {
  p + 1;                     // error: GNU extension
  n = sizeof(void);          // error: GNU extension
  p = body;                  // error: pointer to a function and 'void *'
  n ? (void)0 : n;           // error: one void arm
  (struct tailed)t;          // error: casting a struct
  p > 0;                     // error: ordered comparison
  int *q = n;                // error: pointer from an integer
  unsigned *u = q;           // error: differ in sign
  undeclared();              // error: implicit declaration
  return body(p, missing(), t); // error: with an expression
}
