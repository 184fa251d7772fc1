// A `musttail` call takes no stack, at any level.
// targets: x86_64-linux-gnu st231-elf
#include <assert.h>
struct big { long a[9]; };
static struct big odd(int n, int sum);
#ifdef __x86_64__
static struct big (*volatile next)(int, int) = odd;
#else
#define next odd
#endif

static struct big even(int n, int sum) {
  if (!n) return (struct big){{[8] = sum}};
  __attribute__((musttail)) return next(n - 1, sum + 1);
}
static struct big odd(int n, int sum) { [[clang::musttail]] return even(n - 1, sum + 2); }

int main(void) { assert(even(600000, 0).a[8] == 900000); }
