// In C23 two definitions of a tag with the same contents are one type, in any scopes.
// flags: -std=c23
#include <assert.h>

#define list(T) struct list_##T { struct list_##T *next; union { T item; }; }

static int sum(list(int) *node) { return node ? node->item + sum(node->next) : 0; }
enum state { off, on };
enum state { off, on };

int main(void) {
  list(int) last = {nullptr, {2}}, first = {&last, {1}};
  auto braced = {on};
  assert(sum(&first) == 3 && braced == 1 && '\u0041' == 'A');
  struct list_int other;
  {
    struct list_int { long item; };
    static_assert(_Generic(other, struct list_int: false, default: true));
  }
}
