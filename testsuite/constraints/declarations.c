// C17 6.7 to 6.7.5, without tags.
int; // warning: declares nothing

int conflict;  // note: earlier declaration
long conflict; // error: conflicting types
typedef int alias;
typedef int alias;
typedef long alias; // error: conflicting types
int alias;          // error: different kind of name

void scopes(int parameter) {
  int parameter;          // error: redeclaration of 'parameter'
  int twice, twice;       // error: redeclaration of 'twice'
  extern int linked;
  int linked;             // error: redeclaration of 'linked'
  extern double conflict; // error: conflicting types
  typedef int row[parameter];
  typedef int row[parameter]; // error: redeclaration of 'row'
  struct opaque object;   // error: incomplete type
  void nothing;           // error: incomplete type
  int unsized[];          // error: incomplete type
}

static extern int two_classes;    // error: only one storage class
typedef _Thread_local int shared; // error: only with 'static' or 'extern'
_Thread_local int threaded(void); // error: invalid storage class
_Thread_local _Thread_local int doubly; // error: duplicate
int __func__;                     // error: predefined
_Thread_local int mixed;
extern int mixed;                 // error: follows a thread-local one

void storage(void) {
  _Thread_local int automatic; // error: must be 'static' or 'extern'
  static int inner(void);      // error: invalid storage class
}

untyped;                   // warning: defaults to 'int'
long char bad_long;        // error: cannot be combined
short long bad_short;      // error: cannot be combined
long long long too_long;   // error: cannot be combined
unsigned double bad_sign;  // error: cannot be combined
signed unsigned both;      // error: cannot be combined
int float two_types;       // error: cannot be combined
_Complex void bad_complex; // error: cannot be combined
size_t unknown;            // error: unknown type name 'size_t'; did you forget '#include <stddef.h>'?

typedef int pair[2];
_Atomic(pair) atomic_array;          // error: array or function type
_Atomic pair qualified_array;        // error: array or function type
_Atomic(const int) atomic_constant;  // error: qualified type
restrict int not_pointer;            // error: needs a pointer to an object
void (*restrict to_function)(void);  // error: needs a pointer to an object

inline int object;     // error: only a function
_Noreturn int another; // error: only a function
static int hidden;
inline int definition(void) {
  static int state; // warning: defines a static variable
  return hidden;    // warning: static 'hidden' is used in inline function
}

_Alignas(3) int odd;                   // error: power of two
_Alignas(1) int weaker;                // error: cannot ask for less
_Alignas(hidden) int varying;          // error: not an integer constant
typedef _Alignas(8) int aligned_type;  // error: a typedef cannot
_Alignas(8) void aligned_function(void); // error: a function cannot
void aligned_parameter(_Alignas(8) int); // error: a parameter cannot
struct { _Alignas(8) int bits : 3; } aligned_bits; // error: a bit-field cannot
void aligned_register(void) { register _Alignas(8) int r; } // error: 'register' variable cannot
