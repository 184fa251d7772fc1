// Each faulty directive is reported on its line, and the next one is still read.
// compile: -E
#define                    // error: macro name missing
#define 1                  // error: must be an identifier
#define defined            // error: cannot be used as a macro name
#define twice(a, a)        // error: duplicate macro parameter
#define open(a             // error: expected ',' or ')'
#define late(..., a)       // error: expected ')' after '...'
#define hash(a) #b         // error: not followed by a macro parameter
#define first ## a         // error: cannot begin
#define last a ##          // error: cannot end
#define opt(...) __VA_OPT__( // error: __VA_OPT__ needs
#define tight-1            // warning: missing white space
#define plain __VA_ARGS__  // warning: __VA_ARGS__ can only appear
#define same 1 + 2
#define same 1   /**/ + 2  // note: previous definition
#define same 1+2           // warning: 'same' redefined
#undef same extra          // warning: extra tokens
#undef __FILE__            // warning: built-in macro
#define cat(a, b) a ## b
cat(+, /)                  // error: pasting '+' and '/'
cat(1)                     // error: too few arguments
cat(1, 2, 3)               // error: too many arguments
#frobnicate                // error: invalid preprocessing directive
#include                   // error: expects "FILENAME"
#line x                    // error: line number
#error don't do that       // error: #error don't do that
#warning mind the gap      // warning: #warning mind the gap
#pragma GCC poison gets
gets                       // error: poisoned
#else                      // error: #else without #if
#endif                     // error: #endif without #if
#if 1 +                    // error: expected a value
#elif (1                   // error: expected ')'
#elif 1 2                  // error: expected an operator
#elif 1.5                  // error: invalid integer constant
#elif 1 % 0                // error: division by zero
#elif defined              // error: needs an identifier
#else
#elif 1                    // error: #elif after #else
#endif
#ifdef cat                 // error: unterminated #ifdef
cat(1,                     // error: unterminated argument list
