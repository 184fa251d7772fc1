// `may_alias` holds on every kind of type, wherever it is written.
// targets: x86_64-linux-gnu st231-elf
#include <assert.h>
#define ALIAS __attribute__((may_alias))

enum ALIAS before { first };
enum after { second } ALIAS;
typedef int row[2] ALIAS;
typedef int grid[1][1];
typedef grid ALIAS loose_grid;
typedef _Complex int ALIAS pair;
typedef int ALIAS loose;
typedef loose __attribute__((mode(SI))) remade;
struct holder { int ALIAS *to; };

#define OVERWRITES(name, parameter, place) \
  __attribute__((noipa)) static float name(float *cell, parameter) { *cell = 2.5f; place = 0; return *cell; }
OVERWRITES(by_tag, enum before *p, *p)
OVERWRITES(by_trailing_tag, enum after *p, *p)
OVERWRITES(by_row, row *p, (*p)[0])
OVERWRITES(by_grid, loose_grid *p, (*p)[0][0])
OVERWRITES(by_part, pair *p, __real__ *p)
OVERWRITES(by_mode, remade *p, *p)
OVERWRITES(by_parameter, int ALIAS *p, *p)
OVERWRITES(by_member, struct holder *p, *p->to)
OVERWRITES(by_choice, loose *p, *(!p ? (int *)0 : p))

int main(void) {
  float cells[2];
  void *at = cells;
  assert(by_tag(at, at) == 0 && by_trailing_tag(at, at) == 0);
  assert(by_row(at, at) == 0 && by_grid(at, at) == 0 && by_part(at, at) == 0);
  assert(by_mode(at, at) == 0 && by_parameter(at, at) == 0 && by_choice(at, at) == 0);
  assert(by_member(at, &(struct holder){at}) == 0);
}
