// Attributes that change a type, or what a call may do.
// targets: x86_64-linux-gnu st231-elf
#include <assert.h>
typedef int __attribute__((mode(QI))) byte;
typedef union __attribute__((transparent_union)) { int *whole; char *text; } either;
static int first(either pointer) { return *pointer.text; }

// With a deallocator, `malloc` does not promise a fresh object.
static void release(int *count) { --*count; }
__attribute__((malloc(release, 1), noipa)) static int *retain(int *count) { return count; }
__attribute__((noipa)) static int through_both(int *count) {
  int *same = retain(count);
  *count = 1;
  *same += 2;
  return *count;
}

int save(void *) __asm__("setjmp") __attribute__((returns_twice));
_Noreturn void restore(void *, int) __asm__("longjmp");

int main(void) {
  int count;
  assert(sizeof(byte) == 1 && first("a") == 'a' && through_both(&count) == 3);
  static long long buffer[64];
  volatile int rounds = 0;
  if (save(buffer) < 3) restore(buffer, ++rounds);
  assert(rounds == 3);
}
