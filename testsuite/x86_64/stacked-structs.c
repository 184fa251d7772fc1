// A small struct goes to the stack word by word. A copy of 16 bytes would wait for the two stores that had built it.
// emit: -O2 -S
// check: forward:
// check-not: xmm
// check: call
// A local function takes the words in registers.
// check: local:
// check-not: (%rsp)
// check: ret
struct value { long payload, tag; };
struct point { long x, y, z; };
long take(long, long, long, long, long, struct value, long);

long forward(long a, long b) { return take(1, 2, 3, 4, 5, (struct value){a, b}, 6) + 1; }

static __attribute__((noinline)) long local(struct point p) { return p.x * p.y + p.z; }
long twice(long a, long b) { return local((struct point){a, b, a + b}) + local((struct point){b, a, a - b}); }
