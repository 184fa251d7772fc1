# A function whose caller leaves the stack off by eight bytes.
# needs: gdb
cat >a.c <<'X'
#include <stdint.h>
typedef float four __attribute__((vector_size(16)));
int wrong;
volatile int length = 5;
volatile four source = {1, 2, 3, 4};
__attribute__((noipa)) void look(void *p) { wrong |= ((uintptr_t)p | (uintptr_t)__builtin_frame_address(0)) & 15; }
ATTRIBUTE void fixed(void) {
    _Alignas(16) char block[32];
    four kept = source;
    look(block);
    source = kept + kept;
}
ATTRIBUTE void moving(int a, int b, int c, int d, int e, int f, long on_stack) {
    _Alignas(16) char block[32], varying[length];
    look(block), look(varying);
    wrong |= on_stack != 77;
}
void enter(void);
__asm__("enter: call fixed; push $77; push $77; call moving; pop %rax; pop %rax; ret");
int main(void) { enter(); return wrong || source[3] != 8; }
X
for level in -O0 -O2 "-O2 -g"; do
    psicc $level '-DATTRIBUTE=__attribute__((force_align_arg_pointer))' --run a.c
    psicc $level -DATTRIBUTE= -mstackrealign --run a.c
    psicc $level -DATTRIBUTE= -mincoming-stack-boundary=3 --run a.c
done

# Where eight bytes are all that anyone promises, nothing is realigned.
echo 'void g(void *); void f(void) { struct { long a, b, c; } s; g(&s); }' >k.c
psicc -O2 -mgeneral-regs-only -mpreferred-stack-boundary=3 -S k.c
test "$(grep -c and k.s)" = 0

# A debugger finds the locals of a realigned frame.
psicc -g -DATTRIBUTE= -mstackrealign a.c -o a
gdb -nx -batch -ex 'break look' -ex run -ex up -ex 'print kept' ./a | grep '{1, 2, 3, 4}'
