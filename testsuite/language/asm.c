// Inline assembly that psicc encodes itself, and some that needs the system's assembler.
#include <assert.h>
#include <cpuid.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

__asm__(".text\n.globl from_text\nfrom_text: lea 1(%rdi), %eax\n ret");
int from_text(int);
int global = 5, table[4] = {1, 2, 3, 4};
static _Thread_local int per_thread = 8;

static long system_call(long number, long a, long b, long c, long d) {
  register long fourth __asm__("r10") = d;
  __asm__ volatile("syscall" : "+a"(number) : "D"(a), "S"(b), "d"(c), "r"(fourth) : "rcx", "r11", "memory");
  return number;
}

static int sign(int n) {
  __asm__ goto("test %0, %0; js %l[negative]; jz %l2" : : "r"(n) : "cc" : negative, zero);
  return 1;
negative: return -1;
zero: return 0;
}

static int decremented(int n) {
  __asm__ goto("dec %0; jz %l[done]" : "+r"(n) : : "cc" : done);
  return n;
done: return n - 100;
}

static inline __attribute__((always_inline)) unsigned rotated(unsigned n, unsigned char by) {
  __asm__("roll %1, %0" : "+r"(n) : "cI"(by));
  return n;
}

static void constraints(volatile int seed) {
  int a = seed, b = 2, out;
  __asm__("mov %[a], %[out]; add %[b], %[out]" : [out] "=&r"(out) : [a] "g"(a), [b] "rm"(b));
  assert(out == 3);
  __asm__("xchg %0, %1" : "=r"(a), "=r"(b) : "0"(a), "1"(b));
  assert(a == 2 && b == 1);
  __asm__("addl %1, %0" : "+m"(global) : "ir"(7));
  __asm__("incl %0; incl %1" : "+m"(table[b]), "+m"(per_thread));
  assert(global == 12 && table[1] == 3 && per_thread == 9);
  __asm__("lea %c1(,%q2,4), %0" : "=r"(out) : "n"(10), "r"(2L));
  assert(out == 18 && rotated(0x80000001, 4) == 0x18 && rotated(1, seed) == 2);
  unsigned short pair = 0x1234;
  __asm__("xchgb %b0, %h0" : "+Q"(pair));
  assert(pair == 0x3412);
  unsigned long low, high;
  __asm__("mulq %3" : "=a"(low), "=d"(high) : "%0"(-1ul), "rm"(16ul) : "cc");
  assert(low == -16ul && high == 15);
  _Bool below; int equal;
  __asm__("cmp %3, %2" : "=@ccb"(below), "=@cce"(equal) : "r"(b), "r"(a));
  assert(below && !equal);
  __asm__("{movl $4, %0|mov %0, 4}" : "=r,m"(out));
  assert(out == 4);
  char buffer[8], *to = buffer; unsigned long count = sizeof buffer;
  __asm__("rep stosb" : "+D"(to), "+c"(count), "=m"(buffer) : "a"('x'));
  assert(to == buffer + 8 && buffer[7] == 'x');
  struct { unsigned narrow : 5; } bits = {1};
  __asm__("add $33, %0" : "+r"(bits.narrow));
  assert(bits.narrow == 2);
  __asm__ volatile("" : : "rm"(bits), "X"(1.5), "g"(buffer), "i"(sizeof bits) : "memory");
  __asm__("lea %a1, %0" : "=r"(to) : "p"(buffer + 1));
  assert(to == buffer + 1);
}

static void choices(volatile int one) {
  unsigned __int128 product;
  __asm__("mulq %2" : "=A"(product) : "a"(1ul << 63), "r"(4ul * one));
  __asm__("inc %0" : "+r"(product));
  assert(product == ((unsigned __int128)2 << 64) + 1);
  // A constant outside the range of its letter goes to the register.
  short port;
  __asm__("mov %w1, %0; .ifnc %w1,%%dx; .err; .endif" : "=r"(port) : "Nd"(0x3f8));
  assert(port == 0x3f8);
  const int three = 3;
  __asm__("mov %1, %0" : "=r"(port) : "n"(three));
  assert(port == 3);
  struct { long a, b, c; } large = {0};
  __asm__ volatile("incq %0" : "+r,m"(large));
  assert(large.a == 1);
}

static void floats(volatile double four) {
  double root; long double extended; float single = four; int rounded;
  __asm__("sqrtsd %1, %0" : "=x"(root) : "xm"(four));
  __asm__("addss %0, %0" : "+x"(single));
  __asm__("fsqrt" : "=t"(extended) : "0"(four * 4.0L));
  assert(root == 2 && single == 8 && extended == 4);
  __asm__("fabs" : "=t"(root) : "0"(-four));
  __asm__("fscale" : "=t"(extended) : "0"(3.0L), "u"(2.0L));
  __asm__("fistpl %0" : "=m"(rounded) : "t"(extended) : "st");
  assert(root == 4 && extended == 12 && rounded == 12);
  __asm__("fadd %2, %0" : "=&t"(extended) : "0"(1.0L), "f"(extended));
  assert(extended == 13);
}

static int directives(int n) {
  const char *text;
  __asm__(".pushsection .rodata\n1: .asciz \"kept\"\n.popsection\n lea 1b(%%rip), %0" : "=r"(text));
  __asm__(".rept 3\n inc %0\n.endr\n jmp .Lover%=\n ud2\n.Lover%=: .byte 0x90" : "+r"(n));
  __asm__ volatile("" ::: "rbx", "r12", "r13", "r14", "r15", "xmm7");
  return n + strlen(text);
}

int main(void) {
  assert(from_text(1) == 2 && system_call(SYS_getpid, 0, 0, 0, 0) == getpid());
  assert(sign(-4) == -1 && sign(0) == 0 && sign(4) == 1 && decremented(5) == 4 && decremented(1) == -100);
  constraints(1);
  choices(1);
  floats(4);
  assert(directives(1) == 8);
  unsigned a, b, c, d;
  assert(__get_cpuid(1, &a, &b, &c, &d) && d & bit_SSE2);
  register void *stack __asm__("rsp");
  void *copy;
  __asm__("mov %1, %0" : "=r"(copy) : "r"(stack));
  assert((char *)copy <= (char *)&a + 128 && (char *)&a - (char *)copy < 4096);
}
