// Each initializer is tried on a static and on an automatic object, against the bytes that it should give.
#include <assert.h>
#include <string.h>
#define LIST(...) {__VA_ARGS__}
#define GIVES(type, initializer, ...) do { \
    static __typeof__(type) lasting = LIST initializer; \
    __typeof__(type) automatic = LIST initializer; \
    static const int expected[] = {__VA_ARGS__}; \
    assert(sizeof lasting == sizeof expected && sizeof automatic == sizeof expected); \
    assert(!memcmp(&lasting, expected, sizeof expected) && !memcmp(&automatic, expected, sizeof expected)); \
  } while (0)

struct pair { int a, b; };
struct nest { struct pair pairs[2]; int last; };
struct hidden { int first; union { struct { int x, y; }; char c; }; int last; };
struct bits { unsigned low : 4, : 4, high : 8; int whole; };
struct named { char name[4]; int n; };
struct tailed { int count; short items[]; } tailed = {3, {1, 2, 3}};

int main(void) {
  GIVES(int[], (1, [3] = 4, 5, [1] = 2), 1, 2, 0, 4, 5);
  GIVES(int[][2], (1, 2, 3), 1, 2, 3, 0);
  GIVES(struct nest, (1, 2, {3}, 5), 1, 2, 3, 0, 5);
  GIVES(struct nest, (.pairs[0].b = 2, 3, 4, 5), 0, 2, 3, 4, 5);
  GIVES(struct nest, (1, 2, 3, 4, .pairs[1] = {.b = 9}), 1, 2, 0, 9, 0);
  GIVES(struct nest, ((struct pair){1, 2}, .pairs[0].b = 7), 1, 7, 0, 0, 0);
  GIVES(struct hidden, (.y = 3, 4), 0, 0, 3, 4);
  GIVES(struct hidden, (1, -1, -1, .c = 2), 1, 2, 0, 0);
  GIVES(struct bits, (1, 2, 3), 0x201, 3);
  GIVES(struct named[], ("abcd", 1, {{"a"}, 2}), 0x64636261, 1, 0x61, 2);
  GIVES(struct pair[], ([0 ... 2] = {1, 2}, [1].a = 5), 1, 2, 5, 2, 1, 2);
  GIVES(int[2][3], ([0 ... 1][1 ... 2] = 7), 0, 7, 7, 0, 7, 7);
  GIVES(int[], (L"ab"), 'a', 'b', 0);
  GIVES(int[20], (1, 2, 3, 4, 5, 6, 7, 8, 9, 1, 2, 3, 4, 5, 6, 7, 8), 1, 2, 3, 4, 5, 6, 7, 8, 9, 1, 2, 3, 4, 5, 6, 7, 8, 0, 0, 0);
  assert(tailed.items[2] == 3);

  int calls = 0, once[3] = {[0 ... 2] = ++calls};
  assert(calls == 1 && once[0] == 1 && once[2] == 1);
}
