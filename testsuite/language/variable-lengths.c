// A length is evaluated once, when its declarator is reached.
#include <assert.h>

static int corner(int rows, int columns, int grid[rows][columns++]) {
  return grid[rows - 1][columns - 2] + (int)sizeof *grid;
}

static int old_style(row, length) char length; int (*row)[length]; { return sizeof *row; }

int main(void) {
  int n = 3;
  typedef int row[n++];
  row grid[2], *p = grid;
  n = 100;
  assert(sizeof(row) == 12 && sizeof grid == 24 && (char *)(p + 1) - (char *)p == 12 && &grid[1] - p == 1);
  grid[1][2] = 5;
  assert(corner(2, 3, grid) == 17 && old_style(grid, 3) == 12);
  assert(sizeof *p++ == 12 && p == grid + 1);
  assert(sizeof(char[n--]) == 100 && n == 99);
  assert(sizeof *(char(*)[n + 1])p == 100);
  __typeof__(*--p) copy = {};
  assert(p == grid && sizeof copy == 12 && copy[2] == 0);
}
