#include <stdbool.h>
#include "cases.h"

struct pair { int first, second; };
struct row { int cells[4]; int after; };
struct tail { int length; int cells[1]; };
struct __attribute__((packed)) tight { char tag; int value; };
static int table[8], grid[3][4];
static _Alignas(16) char bytes[64];
APART __attribute__((nonnull(2))) int take(int *may, int *must) { return may == must; }

CASE(add, "overflow: 2147483647 . 1 cannot be represented in type 'int'") { USE(HIDE(INT_MAX) + 1); }
CASE(add_variables, "overflow: -2147483648 . -1 cannot") { USE(HIDE(INT_MIN) + HIDE(-1)); }
CASE(add_long, "overflow: 9223372036854775807 . 2 cannot") { USE(HIDE(LLONG_MAX) + 2); }
CASE(subtract, "overflow: -2147483648 - 1 cannot") { USE(HIDE(INT_MIN) - HIDE(1)); }
CASE(subtract_constant, "overflow: -2147483647 - 2 cannot") { USE(HIDE(-INT_MAX) - 2); }
CASE(subtract_least, "overflow: 0 - -2147483648 cannot") { USE(HIDE(0) - INT_MIN); }
CASE(subtract_long, "overflow: -9223372036854775808 - 5") { USE(HIDE(LLONG_MIN) - HIDE(5LL)); }
CASE(multiply, "overflow: 65536 . 65536 cannot") { USE(HIDE(65536) * HIDE(65536)); }
CASE(multiply_long, "overflow: 4294967296 . 4294967296 cannot") { USE(HIDE(1LL << 32) * HIDE(1LL << 32)); }
CASE(multiply_promoted, "overflow: 65535 . 65535 cannot") { unsigned short x = HIDE(65535); USE(x * x); }
CASE(increment, "overflow: 2147483647 . 1") { int x = HIDE(INT_MAX); x++; USE(x); }
CASE(decrement, "overflow: -2147483648 - 1") { int x = HIDE(INT_MIN); --x; USE(x); }
CASE(compound, "overflow: 2000000000 . 3") { int x = HIDE(2000000000); x *= 3; USE(x); }
CASE(counter, "overflow: 2147483647 . 1") { for (int i = INT_MAX - 3, n = HIDE(INT_MAX); i <= n && i > 0; i++) USE(i); }
CASE(sum_in_loop, "overflow") { int sum = 0; for (int i = 0; i < HIDE(100000); i++) sum += i; USE(sum); }
CASE(negate, "negation of -2147483648") { USE(-HIDE(INT_MIN)); }
CASE(negate_long, "negation of -9223372036854775808") { USE(-HIDE(LLONG_MIN)); }
CASE(absolute, "negation of -2147483648") { USE(abs(HIDE(INT_MIN))); }
CASE(divide_by_zero, "division by zero") { USE(7 / HIDE(0)); }
CASE(divide_by_constant_zero, "division by zero") { USE(HIDE(7) / 0); }
CASE(remainder_by_zero, "division by zero") { USE(7u % HIDE(0u)); }
CASE(divide_long_by_zero, "division by zero") { USE(HIDE(7LL) / HIDE(0LL)); }
CASE(divide_in_loop, "division by zero") { int a = HIDE(1), b = HIDE(0); for (int i = 0; i < HIDE(5); i++) USE(a / b); }
CASE(divide_least, "division of -2147483648 by -1") { USE(HIDE(INT_MIN) / HIDE(-1)); }
CASE(remainder_least, "division of -2147483648 by -1") { USE(HIDE(INT_MIN) % HIDE(-1)); }
CASE(float_by_zero, "division by zero") { USE(1.0f / HIDE(0.0f)); }
CASE(double_by_zero, "division by zero") { USE(1.0 / HIDE(-0.0)); }
CASE(shift_far, "exponent 32 is too large for 32-bit") { USE(1 << HIDE(32)); }
CASE(shift_far_constant, "exponent 40 is too large") { USE(HIDE(1u) >> 40); }
CASE(shift_far_long, "exponent 64 is too large for 64-bit") { USE(1ULL << HIDE(64)); }
CASE(shift_by_long, "exponent 4294967296 is too large") { USE(1 << HIDE(1LL << 32)); }
CASE(shift_backwards, "exponent -1 is negative") { USE(8 >> HIDE(-1)); }
CASE(shift_negative, "left shift of negative value -1") { USE(HIDE(-1) << 1); }
CASE(shift_into_sign, "left shift of 1 by 31 places") { USE(1 << HIDE(31)); }
CASE(shift_constants, "left shift of 1 by 31 places") { USE(1 << 31); }
CASE(shift_byte, "left shift of 200 by 24 places") { unsigned char c = HIDE(200); USE(c << 24); }
CASE(shift_long_out, "left shift of 3 by 62 places") { USE(HIDE(3LL) << HIDE(62)); }
CASE(index_past, "index 8 out of bounds for type 'int ?.8.'") { USE(table[HIDE(8)]); }
CASE(index_negative, "index -1 out of bounds") { USE(table[HIDE(-1)]); }
CASE(index_constant, "index 9 out of bounds") { USE(table[9]); }
CASE(index_local, "index 4 out of bounds") { int a[4] = {0}; USE(a[HIDE(4)]); }
CASE(index_store, "index 4 out of bounds") { grid[0][HIDE(4)] = 1; }
CASE(index_row, "index 3 out of bounds") { USE(grid[HIDE(3)][0]); }
CASE(index_member, "index 4 out of bounds") { struct row r = {{0}}, *p = pass(&r); USE(p->cells[HIDE(4)]); }
CASE(index_last_member, "index 1 out of bounds") { static struct tail t; USE(t.cells[HIDE(1)]); }
CASE(index_address, "index 9 out of bounds") { USE(&table[HIDE(9)]); }
CASE(index_variable_length, "index 3 out of bounds") { int a[HIDE(3)]; pass(a); USE(a[HIDE(3)]); }
CASE(index_in_loop, "index 8 out of bounds") { int any = 0; for (int i = 0; i <= HIDE(8); i++) any |= table[i]; USE(any); }
CASE(null_load, "load of null pointer of type 'int'") { USE(*(int *)pass(0)); }
CASE(null_store, "store to null pointer of type 'char'") { *(char *)pass(0) = 1; }
CASE(null_member, "member access within null pointer of type 'struct pair'") { USE(((struct pair *)pass(0))->second); }
CASE(null_member_address, "member access within null pointer") { USE(&((struct pair *)pass(0))->second); }
CASE(null_element, "load of null pointer") { short *p = pass(0); USE(p[HIDE(0)]); }
CASE(null_in_loop, "load of null pointer") { int *p = pass(0), any = 0, n = HIDE(9); for (int i = 0; i < n; i++) any |= *p; USE(any); }
CASE(null_after_test, "store to null pointer") { int *p = pass(0); if (!p) *p = 1; }
CASE(misaligned_load, "load of misaligned address .* 4 byte") { USE(*(int *)pass(bytes + 1)); }
CASE(misaligned_store, "store to misaligned address .* 2 byte") { *(short *)pass(bytes + 3) = 1; }
CASE(misaligned_member, "member access within misaligned address") { ((struct pair *)pass(bytes + 2))->first = 1; }
CASE(misaligned_cast, "load of misaligned address") { USE(*(int *)(bytes + HIDE(2))); }
CASE(misaligned_step, "load of misaligned address") { char *p = pass(bytes); for (int i = 0; i < HIDE(3); i++) USE(*(int *)(p + 6 * i)); }
CASE(length_zero, "bound evaluates to non-positive value 0") { char a[HIDE(0)]; pass(a); }
CASE(length_negative, "bound evaluates to non-positive value -2") { char a[HIDE(-2)]; pass(a); }
CASE(unreachable, "reached an unreachable") { if (HIDE(1)) __builtin_unreachable(); }
CASE(bad_bool, "load of value 2, which is not a valid value for type '_?[Bb]ool'") { bytes[0] = 2; USE(*(bool *)pass(bytes)); }
CASE(leading_zeros, "passing zero to clz") { USE(__builtin_clz(HIDE(0u))); }
CASE(trailing_zeros, "passing zero to ctz") { USE(__builtin_ctzll(HIDE(0ULL))); }
CASE(null_argument, "null pointer passed as argument 2") { take(0, pass(0)); }
APART __attribute__((returns_nonnull)) void *give(void) { return pass(0); } CASE(null_result, "null pointer returned") { give(); }
CASE(pointer_wraps_down, "pointer index expression|to non-null pointer") { USE((char *)pass((void *)16) - HIDE(32)); }
CASE(pointer_wraps_up, "pointer index expression|to non-null pointer") { USE((int *)pass((void *)-8) + 4); }
CASE(pointer_wraps_unsigned, "pointer index expression") { USE((char *)pass((void *)-8) + HIDE((unsigned short)100)); }
CASE(cast_large, "1e.10 is outside the range of representable values of type 'int'") { USE((int)HIDE(1e10)); }
CASE(cast_negative, "-1 is outside the range") { USE((unsigned)HIDE(-1.0f)); }
CASE(cast_narrow, "256 is outside the range") { USE((unsigned char)HIDE(256.0)); }
CASE(cast_nan, "nan is outside the range") { USE((long long)HIDE(__builtin_nan(""))); }
#ifdef __SIZEOF_INT128__
CASE(add_wide, "signed integer overflow") { USE(HIDE((__int128)1 << 126) + HIDE((__int128)1 << 126)); }
CASE(multiply_wide, "signed integer overflow") { USE(HIDE((__int128)1 << 64) * HIDE((__int128)1 << 63)); }
CASE(shift_wide, "exponent 128 is too large") { USE(HIDE((__int128)1) << HIDE(128)); }
CASE(cast_extended, "outside the range") { USE((int)HIDE(1e30L)); }
CASE(null_to_library, "null pointer passed as argument 1") { memcpy(pass(0), bytes, HIDE(0)); }
#endif
#ifdef __OPTIMIZE__
CASE(small_variable, "insufficient space for an object of type 'int'") { int *p = table; USE(p[HIDE(8)]); }
#ifdef __linux__
CASE(small_allocation, "insufficient space") { int *p = malloc(2); *p = 1; pass(p); }
#endif
#endif

CASE(at_the_limits, "clean") { USE(HIDE(INT_MAX - 1) + 1); USE(HIDE(-1) - INT_MAX); USE(HIDE(-1) - INT_MIN); USE(HIDE(1) << 30); USE(HIDE(-8) >> 31); }
CASE(wrapping, "clean") { signed char c = HIDE(127); _Atomic int a = INT_MAX; USE(++c); USE(HIDE(~0u) + 1); USE(HIDE(~0u) << 31); a++; }
CASE(ends_of_arrays, "clean") { struct tail *t = pass(bytes); USE(&table[HIDE(8)]); USE(t->cells[HIDE(5)]); }
CASE(packed, "clean") { struct tight *t = pass(bytes); t->value = 1; USE(t[1].value); }
CASE(fitting_casts, "clean") { USE((int)HIDE(-2147483648.9)); USE((int)HIDE(-2147483648.0f)); USE((unsigned)HIDE(-0.9)); USE((unsigned long long)HIDE(1.8e19)); }
CASE(defined_builtins, "clean") { USE(__builtin_ffs(HIDE(0))); USE(__builtin_ffs(HIDE(INT_MIN))); USE(__builtin_clrsb(HIDE(0))); USE(__builtin_clrsb(HIDE(-1))); USE(__builtin_parity(HIDE(0))); }
CASE(loop_that_never_runs, "clean") { int *p = pass(0), any = 0, n = HIDE(0); for (int i = 0; i < n; i++) any |= p[i] / n; USE(any); }
