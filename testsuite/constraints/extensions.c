// What GNU C's own features do not allow.
typedef int quad __attribute__((vector_size(16)));
quad shifted(quad q, long n) { return q << n; }
quad added(quad q, long n) { return q + n; } // error: would be truncated
void labels(void) { __label__ end, end; end:; } // error: redeclaration of label
int count(void) { return __builtin_va_arg_pack_len(); } // error: function that has '...'
int ones(int n) { return __builtin_popcountg(n); } // error: an unsigned integer
void tight(void) __attribute__((packed));    // warning: means nothing here
