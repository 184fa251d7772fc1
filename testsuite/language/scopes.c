// What a block declares or allocates has the lifetime and the reach that gcc gives it.
// targets: x86_64-linux-gnu st231-elf
// flags: -Werror=strict-prototypes
#include <assert.h>
#include <string.h>

extern int (*rows)[];
int length(void);
int length() {
  extern int (*rows)[10];
  return sizeof *rows / sizeof(int);
}
_Static_assert(_Generic(rows, int (*)[3]: 1, default: 0), "the length stays in its block");
int (*rows)[10];
_Static_assert(sizeof *rows == 10 * sizeof(int), "");

__attribute__((noipa)) static void scribble(void) { volatile char junk[512]; for (int i = 0; i < 512; i++) junk[i] = 0; }
static int outlives(int n) {
  char *kept;
  {
    volatile char outer[n];
    {
      volatile char inner[n];
      outer[0] = inner[0] = 0;
      kept = strcpy(__builtin_alloca(8), "kept");
    }
  }
  scribble();
  return !strcmp(kept, "kept");
}

int main(void) {
  struct { unsigned depth : 7; } queue = {3};
  assert(({ queue.depth; }) - 8 < 0);
  assert(length() == 10 && outlives(40));
}
