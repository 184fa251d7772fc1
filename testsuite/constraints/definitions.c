// C17 6.9.
auto int automatic;     // error: cannot be 'auto' or 'register'
register int kept;      // error: cannot be 'auto' or 'register'
int twice = 1;          // note: earlier definition
int twice = 2;          // error: redefinition
void again(void) {}
void again(void) {}     // error: redefinition
int outer;
static int outer;       // error: static declaration of 'outer' follows a non-static one
static int inner;
int inner;              // error: non-static declaration of 'inner' follows a static one
struct never tentative; // error: incomplete type

struct never result(void) {}          // error: result type
void parameter(struct never value) {} // error: incomplete type
register void stored(void) {}         // error: invalid storage class
void starred(int a[*]) {}             // error: not allowed in a function definition
void stranger(a) int a, b; {}         // error: 'b' is not in the function's list
void lasting(a) static int a; {}      // error: storage class
void undeclared(a) {}                 // warning: defaults to 'int'
void promised(int, int);
void promised(a) int a; {}            // error: do not match its prototype
int defined(a) int a; { return a; }
int defined(double);                  // error: conflicting types
static int private __attribute__((weak)); // error: external linkage
