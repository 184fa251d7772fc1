// The attributes that ask for warnings, or turn them off.
// flags: -Wall -Wextra
void say(const char *, ...) __attribute__((format(printf, 1, 2)));
const char *translate(const char *) __attribute__((format_arg(1)));
void list(const char *, ...) __attribute__((sentinel, nonnull(1)));
int fill(int *, int count) __attribute__((access(write_only, 1, 2), warn_unused_result));
struct __attribute__((designated_init)) named { int a, b; };
typedef long long __attribute__((aligned(4), warn_if_not_aligned(8))) wide;
struct loose { int a; wide b; }; // warning: not aligned to 8
struct named by_name = {.a = 1, .b = 2}, by_place = {.a = 1, 2}; // warning: initialized by name

__attribute__((simd)) int twice(int);                // warning: has no effect
__attribute__((optimize("no-such-thing"))) int f(int); // warning: 'no-such-thing' has no effect
__attribute__((target("tbm"))) int g(int);       // warning: 'tbm' has no effect

void use(int n, int idle __attribute__((unused)), [[maybe_unused]] int spare) {
  int room[4];
  say(translate("%s"), n);  // warning: expects an argument
  list("a", "b");           // warning: must end with a null pointer
  list(0, (char *)0);       // warning: must not be null
  n += fill(room, 5);       // warning: may write 20 bytes
  fill(room, 4);            // warning: should not be ignored
  switch (n) {
  case 1: n++; __attribute__((fallthrough));
  default: n++;
  }
}
