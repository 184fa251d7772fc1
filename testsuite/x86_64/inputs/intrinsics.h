/* What the functions of intrinsics.py share with their driver. */
enum { INDICES32 = 576, INDICES64 = 640, IN_BYTES = 704, OUT_BYTES = 512 };

#define UNTYPED(type, address) ((struct __attribute__((may_alias)) { type value; } *)(address))->value
#define IN(type, offset) UNTYPED(type, in + (offset))
#define OUT(type) UNTYPED(type, out)

struct test {
  const char *name;
  void (*run)(const char *in, char *out);
  /* The size of the result's lanes, if they are floats of which any NaN will do. */
  int float_size;
  /* How much of the output is defined. */
  int size;
};
