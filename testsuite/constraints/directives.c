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
