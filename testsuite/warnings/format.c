// flags: -Wall
#include <inttypes.h>
#include <stdio.h>
void report(int level, const char *format, ...) __attribute__((format(printf, 2, 3)));

void right(size_t size, uint64_t wide, char *text, short small, float real) {
  printf("%zu %" PRIu64 " %-*.*s %hd %f %c %p %% %x\n", size, wide, 1, 2, text, small, real, 'c', text, -1);
  printf("%2$s %1$d\n", 1, text);
  scanf("%zu %10s %hd %*d %f %[^]x] %ms", &size, text, &small, &real, text, &text);
}

void wrong(long wide, double real, int n) {
  printf("%d", wide);      // warning: '%d' expects an argument of type 'int', but this has type 'long'
  printf("%s", n);         // warning: type 'char *'
  printf("%*d", wide, n);  // warning: '*' expects
  printf("%d %d", n);      // warning: there is none
  printf("%d", n, n);      // warning: does not use this argument
  printf("%y", n);         // warning: not a valid conversion
  scanf("%d", n);          // warning: type 'int *'
  scanf("%f", &real);      // warning: type 'float *'
  report(1, "%lu", real);  // warning: type 'unsigned long'
}

void subtle(int n, const int *constant) {
  static const char fixed[] = "%s";
  printf(fixed, n);             // warning: type 'char *'
  printf(n ? "%d" : "%s", n);   // warning: type 'char *'
  printf(n ? "%d" : "none", n);
  printf("%#d", n);             // warning: not a valid conversion
  scanf("%d", constant);        // warning: type 'const int *'
}
