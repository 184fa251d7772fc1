// flags: -std=c23
#include <assert.h>
#include <stddef.h>

constexpr struct { int width, height; } size = {3, 4};
static_assert(size.width * size.height == 12);
enum level : unsigned char { low, high = 0b1111'1111 };
static_assert(sizeof high == 1 && sizeof(true) == 1 && sizeof(3wb) == 1);
[[nodiscard, gnu::const]] static int twice([[maybe_unused]] int, int n) { return 2 * n; }

int main() {
  constexpr int count = size.width;
  int row[count] = {};
  auto pointer = row;
  static_assert(_Generic(pointer, int *: true));
  typeof_unqual(count) changing = 1;
  nullptr_t null = nullptr;
  pointer = null;
  assert(!pointer && pointer == nullptr && row[2] == 0);
  unsigned _BitInt(3) wrapping = 7;
  assert(++wrapping == 0);
  switch (changing) {
  case count - 2: changing++; [[fallthrough]];
  default: int declared = twice(0, changing); assert(declared == 4);
  last:
  }
  for (int i = 0; i < 2; i++) assert((*&(static int){0})++ == i);
}
