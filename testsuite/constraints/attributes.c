// Attributes and builtins that cannot be obeyed are refused.
void drop(int *);
long wide(void);
__attribute__((noinline(1))) void f(void); // error: invalid arguments
__attribute__((interrupt)) void g(void);   // error: is not supported
int converts(void) { __attribute__((musttail)) return wide(); } // error: without a conversion
long cleans(void) {
  __attribute__((cleanup(drop))) int guard;
  __attribute__((musttail)) return wide(); // error: scope of a cleanup
}
void missing(void) {
  __builtin_apply_args();  // error: is not supported
  _mm256_setzero_si256();  // error: intrinsic '_mm256_setzero_si256' is not declared
}
