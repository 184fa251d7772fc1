// The flags that change the size or the layout of types.
// compile: -fshort-wchar -DWIDE=2
// compile: -fpack-struct -DSIZE=9
// compile: -fpack-struct=2 -DSIZE=10
// compile: -fsingle-precision-constant -DREAL=4
// run: -O2 -funsigned-bitfields -fstrict-flex-arrays=2 -DSTRICT
#include <assert.h>
typedef signed int said;
struct bits { int plain : 2; signed int with_sign : 2; said named : 2; } bits = {3, -1, -1};
struct tail { int n; char text[4]; } *volatile tail;

#ifdef WIDE
_Static_assert(sizeof L'a' == WIDE && sizeof L"\U00010000" == 3 * WIDE && L'\xffff' > 0, "");
#elif defined SIZE
_Static_assert(sizeof(struct { char c; long long n; }) == SIZE, "");
#elif defined REAL
_Static_assert(sizeof 1.0 == REAL, "");
#endif

int main(void) {
  struct tail *p = tail;
  assert(bits.plain == 3 && bits.with_sign == -1 && bits.named == -1);
  assert(__builtin_object_size(p->text, 1) == 4);
}
