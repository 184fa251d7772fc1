// C17 6.5.3 to 6.5.17: the other operators.
struct bits { int narrow : 3; } bits;
struct frozen { const int member; } frozen;
struct other { int member; } other, make(void);
struct opaque *opaque;
int array[2], *p;
long *q;
double d;
_Complex double z;

void unary(int n) {
  register int kept;
  &1;                    // error: address of an rvalue
  &bits.narrow;          // error: address of a bit-field
  &kept;                 // error: register variable
  register int row[2];
  p = row;               // error: register variable
  &make().member;        // error: address of an rvalue
  *n;                    // error: needs a pointer
  -p;                    // error: unary operator
  +bits;                 // error: unary operator
  ~d;                    // error: unary operator
  !bits;                 // error: must be a scalar
  ++array;               // error: an array
  sizeof bits.narrow;    // error: bit-field
  sizeof *opaque;        // error: incomplete type
  sizeof(int[]);         // error: incomplete type
  _Alignof(struct opaque); // error: incomplete type
}

void casts(void) {
  (struct other)1; // error: cannot cast
  (int)bits;       // error: cannot cast
  (int[2])p;       // error: cannot cast
  (double)p;       // error: cannot cast
  (int *)d;        // error: cannot cast
}

void binary(int n) {
  p * 2;        // error: invalid operands
  d % 2;        // error: invalid operands
  p + p;        // error: invalid operands
  p + d;        // error: invalid operands
  n - p;        // error: invalid operands
  p - q;        // error: invalid operands
  opaque + 1;   // error: incomplete type
  &array - (int (*)[])p; // error: incomplete type
  d << 1;       // error: invalid operands
  z < z;        // error: invalid operands
  p < d;        // error: invalid operands
  bits == bits; // error: invalid operands
  p < q;        // warning: distinct pointer types
  p == q;       // warning: distinct pointer types
  p == n;       // warning: between pointer and integer
  d & 1;        // error: invalid operands
  p ^ 1;        // error: invalid operands
  d | 1;        // error: invalid operands
  bits && n;    // error: must be a scalar
  n || bits;    // error: must be a scalar
}

void conditional(int n) {
  bits ? 1 : 2;     // error: must be a scalar
  n ? bits : other; // error: incompatible types
  n ? p : d;        // error: incompatible types
  n ? p : q;        // warning: mixes pointers
  n ? p : 1;        // warning: mixes a pointer and an integer
}

void assignment(int n, const int *constant) {
  1 = n;              // error: rvalue
  (int)n = 1;         // error: rvalue
  (n, n) = 1;         // error: rvalue
  (1 ? n : n) = 1;    // error: rvalue
  make().member = 1;  // error: rvalue
  array = p;          // error: an array
  unary = 0;          // error: a function
  *constant = 1;      // error: const-qualified
  frozen = frozen;    // error: const member
  *opaque = other;    // error: incomplete type
  other = bits;       // error: incompatible types when assigning
  d = p;              // error: incompatible types
  p = q;              // warning: incompatible pointer types
  p = constant;       // warning: discards qualifiers
  p = n;              // warning: pointer from an integer
  n = p;              // warning: integer from a pointer
  p *= 2;             // error: invalid operands
  p += d;             // error: invalid operands
  d %= 2;             // error: invalid operands
}
