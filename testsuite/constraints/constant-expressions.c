// C17 6.6, and the places that need a constant.
int variable, function(void);
_Thread_local int per_thread;

enum { assigned = (variable = 1) }; // error: not an integer constant
enum { called = function() };       // error: not an integer constant
enum { comma = (1, 2) };            // error: not an integer constant
enum { fraction = 1.5 };            // error: must be an integer
enum { overflowed = 2147483647 + 1 }; // warning: overflows
enum { unevaluated = 1 || 1 / 0, measured = sizeof(variable++) };

int copied = variable;         // error: must be a constant
int *local = &per_thread;      // error: must be a constant
short cut = (long)&variable;   // error: must be a constant

void block(void) {
  int automatic;
  static int *address = &automatic; // error: must be a constant
}

_Static_assert(variable, "");             // error: not an integer constant
_Static_assert(sizeof(char) == 2, "two"); // error: static assertion failed: two
