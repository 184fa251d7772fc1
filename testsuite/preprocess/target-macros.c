// The macros of CPU features follow the pragmas.
// compile:
#pragma GCC push_options
#pragma GCC target("popcnt,no-sse2")
#if __POPCNT__ != 1 || defined __SSE2__
#error
#endif
#pragma GCC pop_options
#if defined __POPCNT__ || __SSE2__ != 1
#error
#endif
int declared;
