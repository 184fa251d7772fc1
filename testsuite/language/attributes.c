// The attributes and pragmas that change what a program means.
// with: inputs/strong.c
#include <assert.h>
#include <stdint.h>
#include <string.h>

static char trace[16];
static void note(char letter) { trace[strlen(trace)] = letter; }
__attribute__((constructor)) static void last(void) { note('c'); }
__attribute__((constructor(200))) static void second(void) { note('b'); }
__attribute__((constructor(101))) static void first(void) { note('a'); }
void _exit(int);
__attribute__((destructor)) static void succeed(void) { _exit(0); }

#define ENTRY(name, value) static const int name __attribute__((section("entries"), used)) = value
ENTRY(one, 1);
ENTRY(two, 2);
extern const int __start_entries[], __stop_entries[];
__attribute__((section("special"))) static int placed(void) { return 3; }
extern char __start_special[];

__attribute__((weak)) int replaced(void) { return 0; }
__attribute__((weak)) const int replaced_constant = 0;
int original = 4;
extern int synonym __attribute__((alias("original")));
int renamed(void) __asm__("strong_name");
#pragma redefine_extname also_renamed strong_name
int also_renamed(void);
#pragma weak weak_synonym = placed
int weak_synonym(void);

static int chosen(void) { return 6; }
static int (*choose(void))(void) { return chosen; }
int indirect(void) __attribute__((ifunc("choose")));

static void release(char *letter) { note(*letter); }
static int leaves(int how) {
  char outer __attribute__((cleanup(release))) = 'o';
  for (;;) {
    char inner __attribute__((cleanup(release))) = 'i';
    if (how == 0) break;
    if (how == 1) goto out;
    return strlen(trace);
  }
out:
  return 0;
}

typedef short __attribute__((may_alias)) any_short;
__attribute__((noinline)) static int punned(int *whole, any_short *half) { *whole = 0, *half = 1; return *whole; }
__attribute__((aligned(256))) static int aligned_function(void) { return 0; }
static char aligned_object __attribute__((aligned(4096)));
static inline __attribute__((always_inline)) void *caller_frame(void) { return __builtin_frame_address(0); }
struct __attribute__((packed)) wire { char tag; long value; short list[2]; };
enum __attribute__((mode(QI))) tiny { tiny };
int __attribute__((vector_size(16))) *vector_pointer;
__attribute__((noreturn)) void (*stop)(int) = _exit;
struct { int *__attribute__((aligned(16))) pointer; } holder;

int main(void) {
  assert(!strcmp(trace, "abc"));
  assert(__stop_entries - __start_entries == 2 && __start_entries[0] + __start_entries[1] == 3);
  assert((char *)placed == __start_special && weak_synonym() == 3 && indirect() == 6);
  assert(replaced() == 1 && replaced_constant == 1 && renamed() == 5 && also_renamed() == 5);
  synonym++;
  assert(original == 5);
  assert(leaves(0) == 0 && leaves(1) == 0 && leaves(2) == 7 && !strcmp(trace, "abcioioio"));
  int whole;
  assert(punned(&whole, (any_short *)&whole) == 1);
  volatile uintptr_t function = (uintptr_t)aligned_function, object = (uintptr_t)&aligned_object;
  assert(function % 256 == 0 && object % 4096 == 0 && caller_frame() == __builtin_frame_address(0));
  struct wire wires[2] = {{1, -2, {3, 4}}};
  wires[1] = wires[0], wires[1].value *= 2;
  assert(wires[1].value == -4 && wires[1].list[1] == 4);
  assert(sizeof(enum tiny) == 1 && sizeof *vector_pointer == 16 && _Alignof(holder) == 16);
  return 1;
}
