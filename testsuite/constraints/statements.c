// C17 6.8.
struct point { int x; } point;
void release(int *);

void labels(int n) {
  case 1:;      // error: not within a switch
  default:;     // error: not within a switch
again:;         // note: earlier definition
again:;         // error: redefinition of label
  goto agian;   // error: undeclared label 'agian'; did you mean 'again'?
  break;        // error: not within a loop or a switch
  switch (n) { default: continue; } // error: not within a loop
}

void selection(int n, double d) {
  if (point) {}  // error: must be a scalar
  switch (d) {}  // error: needs an integer
  switch (n) {
  case 1:        // note: earlier case
  case 3 - 2:    // error: duplicate case value 1
  case 5 ... 9:
  case 7:        // error: duplicate case value 7
  case n:        // error: not an integer constant
  default:
  default:;      // error: only one 'default'
  }
}

void iteration(void) {
  while (point) {}               // error: must be a scalar
  do {} while (point);           // error: must be a scalar
  for (; point;) {}              // error: must be a scalar
  for (static int i = 0;;) {}    // error: only automatic variables
  for (typedef int type;;) {}    // error: only automatic variables
}

void scopes(int n) {
  goto inside;   // error: variably modified
  {
    int row[n];  // note: begins here
  inside:
    goto outside;
  }
outside:
  switch (n) {
    int (*rows)[n];
  case 1:;       // error: variably modified
  }
  goto cleaned;  // error: cleanup
  goto valued;   // error: statement expression
  ({ valued: 1; });
  int held __attribute__((cleanup(release)));
cleaned:;
}

void nothing(void) { return 1; }    // warning: has a value
int something(void) { return; }     // warning: needs a value
int mistyped(void) { return point; } // error: incompatible types when returning
