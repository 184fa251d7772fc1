# Operands of inline assembly that cannot be what their constraints say.
. "$HERE/../driver/inputs/common.sh"
refused() { echo "$2" > unit.c; fails "$1" psicc -c unit.c; }

refused 'cannot be put where' 'void f(void) { asm("" :: "I"(99)); }'
refused 'register that it clobbers' 'void f(int n) { asm("" :: "a"(n) : "rax"); }'
refused 'in one register' 'void f(int n, int m) { asm volatile("" : "=a"(n), "=a"(m)); }'
refused 'redefinition' 'int f(void) asm("g"); int f(void) { return 0; } int g(void) { return 1; }'
