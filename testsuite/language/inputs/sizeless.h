// Members without a size, which still decide how gcc passes their record.
#define RECORDS(X) \
  X(tail, struct { float x; int rest[0]; }) \
  X(flexible, struct { float x; int rest[]; }) \
  X(boundary, struct { float y, x; int rest[0]; }) \
  X(nested, struct { float x; struct { int rest[0]; } inner; }) \
  X(misaligned, struct __attribute__((packed)) { float x; long rest[0]; }) \
  X(large, struct { float x; struct { int many[20]; } rest[0]; }) \
  X(in_struct, struct { float x; int : 0; float y; }) \
  X(in_union, union { float x; int : 0; }) \
  X(inner_union, struct { float x; union { int : 0; } inner; }) \
  X(odd_union, struct __attribute__((packed)) { float x; char c; union { int bits : 17; } inner; })
#define DECLARE(name, ...) typedef __VA_ARGS__ name; name twice_##name(name);
RECORDS(DECLARE)
struct padding { long : 64, : 64, : 64; };
struct padding after_padding(int *out, int, int, int, int, int, struct padding, int last);
