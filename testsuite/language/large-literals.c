// A large compound literal is built where it goes, though its values may read that place.
#include <assert.h>
#include <stdlib.h>
#include <string.h>

struct pair { int a, b; };
struct bank { int used; char bytes[16 << 20]; };
struct machine { int pc, sp; unsigned mode : 3; struct pair last, next; char name[8]; struct bank bank; };

__attribute__((noipa)) static void swap(struct machine *m) {
  *m = (struct machine){m->sp, m->pc, m->mode + 1, m->next, m->last, "fresh", (struct bank){m->bank.bytes[9]}};
}
__attribute__((noipa)) static struct machine make(int pc) { return (struct machine){.pc = pc}; }
// Its result goes where the caller says.
static void (*volatile make_at)(struct machine *, int) = (void (*)(struct machine *, int))make;

int main(void) {
  struct machine *m = malloc(sizeof *m);
  *m = (struct machine){1, 2, 3, {4, 5}, {6, 7}, .bank.bytes[9] = 8};
  swap(m);
  assert(m->pc == 2 && m->sp == 1 && m->mode == 4 && m->last.b == 7 && m->next.a == 4);
  assert(!strcmp(m->name, "fresh") && m->bank.used == 8 && m->bank.bytes[9] == 0);
  make_at(m, 11);
  assert(m->pc == 11 && m->bank.used == 0);
}
