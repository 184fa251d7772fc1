// C23's constraints on deduced types, constants, enumerations and attributes.
// flags: -std=c23
const int plain = 1;
constexpr int borrowed = plain;            // error: no constant
struct shaky { volatile int member; };
constexpr struct shaky whole = {1};        // error: cannot be volatile
int separated = 0x'1;                      // error: between two digits
int asked = __has_include(<stddef.h>);     // error: only in a directive

enum fixed : int;
enum fixed { forgotten };                  // error: declared with an underlying type
enum free { chosen };
enum free : unsigned;                      // error: without an underlying type
enum twin { one = 1, two };
enum twin { two = 2, one = 1 };
enum twin { one = 1, two = 3 };            // error: with other members
struct loose { char a, b; };
struct loose { char a; alignas(2) char b; }; // error: with other members

[[nodiscard]] int object;                  // error: cannot stand here
[[noreturn]] typedef void stops(void);     // error: cannot stand here
[[maybe_unused(1)]] int excused;           // error: invalid arguments
[[nodiscard(1)]] int reasoned(void);       // error: string literal
[[packed]] int unprefixed;                 // warning: unknown attribute

void body(int outer) {
  { auto outer = outer + 1; }              // error: before its type has been deduced
  { __auto_type outer = outer + 1; }
  &(register int){1};                      // error: register variable
  (thread_local int){1};                   // error: must be 'static'
  switch (outer) { case 1: [[fallthrough]] outer++; } // error: cannot stand here
  switch (outer) { case 1: [[fallthrough]]; outer++; } // warning: not followed by a label
}
