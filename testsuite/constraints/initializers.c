// C17 6.7.9.
struct point { int x, y; };
struct tailed { int count, items[]; };
int n;

int many[2] = {1, 2, 3};            // warning: excess elements
int scalar = {1, 2};                // warning: excess elements
struct point full = {1, 2, 3};      // warning: excess elements
union { int a, b; } one = {1, 2};   // warning: excess elements
char text[2] = "abc";               // warning: too long
char exact[3] = "abc";
struct opaque unknown = {0};        // error: incomplete type
int function(void) = 0;             // error: not a variable
typedef int type = 0;               // error: not a variable
int bare[2] = 1;                    // error: needs a list in braces
int wrong_string[] = "abc";         // error: matching string
struct point unbraced = 1;          // error: incompatible types
int *mistyped = 1.0;                // error: incompatible types
int past[2] = {[2] = 1};            // error: outside the bounds
int before[] = {[-1] = 1};          // error: outside the bounds
int varying[2] = {[n] = 1};         // error: not an integer constant
struct point indexed = {[0] = 1};   // error: not an array
int dotted[2] = {.x = 1};           // error: not a struct or union
struct point missing = {.z = 1, 2, 3, 4}; // error: no member named 'z'

void block(void) {
  extern int linked = 1;          // error: cannot be initialized
  int row[n] = {1};               // error: variable-length array
  static int lasting = n;         // error: must be a constant
  struct tailed tail = {1, {2}};  // error: flexible array member
}
