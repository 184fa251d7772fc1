// Every condition here holds, and no skipped group is read.
// emit: -E -P -std=c23
// check: all held

#define ZERO 0
#define IS(name) defined name
#if !(defined ZERO && !defined(OTHER) && OTHER == 0 && true && !false)
#error defined
#endif
#if !(-1 < 0 && -1 > 0u && (1 ? -1 : 0u) > 0 && 0xffffffffffffffff > 0 && -1 >> 70 == -1 && (-1 << 1u) < 0)
#error signedness
#endif
#if !(2 + 3 * 4 == 14 && 7 / -2 == -3 && 7 % -2 == 1 && (1 | 2 ^ 3 & 4) == 3 && (0 ? 1 : 0 ? 2 : 3) == 3)
#error arithmetic
#endif
#if !('a' == 97 && '\377' < 0 && L'\377' == 255 && u'é' == 233 && '\n' == 10 && 'ab' == 0x6162 && 0b11 + 010 + 1'000 == 1011)
#error constants
#endif
#if 0 && 1 / 0 || !(1 || 1 / 0) || (1 ? 0 : 1 / 0)
#error laziness
#endif
#if !__has_include(<stddef.h>) || __has_include("no such header.h") || !defined __has_include
#error __has_include
#endif

#if 0
don't "/* worry
#nonsense
#if 1 / 0
#else
#endif
/*
#endif
*/
#elifndef ZERO
#error elifndef
#elifdef ZERO
all held
#elif 1 / 0
#else
#error else
#endif
