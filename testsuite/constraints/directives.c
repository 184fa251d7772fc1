// C17 6.10: the constraints that are left to warnings or to `-pedantic`. The others are in preprocess/errors.c.
// flags: -pedantic-errors
#define SOME(first, ...) first
int none = SOME(1);       // error: needs an argument for the '...'
int __VA_ARGS__;          // error: can only appear in a macro
#define NAMED(rest...)    // error: have a name
#define FIXED(__VA_ARGS__) // error: cannot be named
#define TIGHT+1           // error: missing white space
#define TWICE 1
#define TWICE 2           // error: redefined
#if 1, 2                  // error: comma operator
#endif
#define MAYBE(a) __VA_OPT__(a) // error: can only appear in a macro
#ident "name"             // error: GNU extension
#undef __LINE__           // error: built-in macro
#if 1lL                   // error: invalid integer
#endif
#if 0
#if 1
#else
#else                     // error: after #else
#endif
#endif
int spread = SOME(1,
#undef TWICE              // error: among a macro's arguments
  2);
