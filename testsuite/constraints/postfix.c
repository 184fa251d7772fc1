// C17 6.5.1 and 6.5.2: primary and postfix expressions.
struct point { int x, y, colour; } point, *pointer;
struct opaque *opaque;
struct opaque make_opaque(void);
int two(int, int); // note: declared here
void take_opaque(struct opaque);
int counter;
const int fixed = 1;

void primary(int n) {
  conuter = 1;                         // error: undeclared identifier 'conuter'; did you mean 'counter'?
  conuter = 2;
  _Generic(n, default: 1, default: 2); // error: two associations for 'default'
  _Generic(n, int: 1, signed: 2);      // error: two associations for type 'int'
  _Generic(n, long: 1);                // error: no association
  _Generic(n, void: 1, int: 2);        // error: complete object type
  _Generic(n, int[n]: 1, int: 2);      // error: constant size
}

void subscripts(int n, int *p) {
  n[1];          // error: can be subscripted
  p[1.0];        // error: must be an integer
  p[p];          // error: must be an integer
  opaque[0];     // error: incomplete type
  subscripts[0]; // error: pointer to a function
}

void calls(int n) {
  n();                  // error: can be called
  two(1);               // error: too few arguments
  two(1, 2, 3);         // error: too many arguments
  two(point, 2);        // error: incompatible types when passing
  make_opaque();        // error: incomplete type
  take_opaque(1);       // error: incomplete type
  two(calls(1), 2);     // error: incompatible types
}

void members(int n) {
  n.x;          // error: not a struct or union
  point.color;  // error: did you mean 'colour'?
  point->x;     // error: did you mean '.'?
  pointer.x;    // error: did you mean '->'?
  n->x;         // error: needs a pointer
  opaque->x;    // error: incomplete type
}

void increments(int n) {
  fixed++;   // error: const-qualified
  (n + 1)--; // error: rvalue
  point++;   // error: cannot increment
  opaque++;  // error: incomplete type
}

void literals(int n) {
  (int[n]){0};         // error: constant size
  (struct opaque){0};  // error: complete type
}

int *outside = (int[]){counter}; // error: must be a constant
