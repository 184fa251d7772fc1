// Each mistake gives one message, and what follows it is still checked.
struct forgotten { int a; } // error: expected ';'
int after_struct;

struct members {
  int a b;   // error: expected ';'
  int c;
};

int statements(int n) {
  int total = 0   // error: expected ';'
  total += (n + ; // error: expected an expression
  if (n > ) { total++; } // error: expected an expression
  else total--;
  for (int i = 0; i < ; i++) { total += i; } // error: expected an expression
  int list[] = {1, 2 3}; // error: expected '}'
  widget *w = 0;  // error: unknown type name 'widget'
  w->size = list[0] + w[1];
  widget other;
  return total + missing * 2 + missing; // error: undeclared identifier 'missing'
}

int parameters(int a, , int b) { return a + b; } // error: expected a type
} // error: expected a declaration
int last(struct members m) { return m.c + after_struct + m.d; } // error: no member named 'd'
