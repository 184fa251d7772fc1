// Under Microsoft's rules, only bit-fields whose types have one size share a unit.
// flags: -mno-ms-bitfields -mms-bitfields
// run:
#include <assert.h>
#include <stddef.h>

struct Mixed { char a : 3; int b : 3; char c; };
struct __attribute__((gcc_struct)) Usual { char a : 3; int b : 3; char c; };
struct __attribute__((ms_struct, packed)) Packed { char a : 3; int b : 3; unsigned c : 30; };
struct Ignored { char a; long : 0; char b; };
struct Closed { char a : 1; long : 0; char b; };
_Static_assert(sizeof(struct Mixed) == 12 && offsetof(struct Mixed, c) == 8);
_Static_assert(sizeof(struct Usual) == 4 && sizeof(struct Packed) == 9);
_Static_assert(sizeof(struct Ignored) == 2 && sizeof(struct Closed) == 16);

int main(void) {
  union { struct Packed fields; unsigned char bytes[9]; } u = {{1, 2, 3}};
  u.fields.c++;
  assert(u.bytes[0] == 1 && u.bytes[1] == 2 && u.bytes[5] == 4);
}
