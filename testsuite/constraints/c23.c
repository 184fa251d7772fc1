// flags: -std=c23
int n;
constexpr int unset;                // error: needs an initializer
constexpr int varying = n;          // error: must be a constant
constexpr unsigned char cut = 256;  // error: exactly
// warning@-1: changes the value
constexpr float rounded = 0.1;      // error: exactly
constexpr int *address = &n;        // error: exactly
constexpr volatile int shaky = 1;   // error: cannot be volatile
auto nothing;                       // error: deduced type
_BitInt(1) one_bit;                 // error: at least 2 bits
_BitInt(65536) too_wide;            // error: from 1 to 65535
enum small : unsigned char { top = 255, over }; // error: does not fit
enum real : float { x };            // error: cannot be the underlying type
struct twin { int a; };
struct twin { int a; };
struct twin { long a; };            // error: with other members
int empty();
int call(void) { return empty(1); } // error: too many arguments
int from_null(void) { return nullptr; } // error: incompatible types
untyped;                            // error: type specifier is required
int guess(void) { return unheard(); } // error: implicit declaration
enum opaque : int variable;         // error: after an underlying type
