// A macro's name is not replaced within its own replacement, then or ever after.
// emit: -E -P

#define self self + 1
self
// check: {{^}}self + 1{{$}}

#define ping pong a
#define pong ping b
ping; pong;
// check-next: ping b a; pong a b;

#define id(x) x
id(id(self)) id(id)(1)
// check-next: self + 1 id(1)

// The call of `later` is completed from the file, after `sooner` has ended.
#define sooner(a) a * later
#define later(a) sooner(a)
sooner(2)(9)
// check-next: 2 * 9 * later

#define nothing
#define defer(f) f nothing
#define one() 1
defer(one)() id(defer(one)())
// check-next: one () 1

#define open id(
open 5) id
(6) id;
// check-next: 5 6 id;

id(7
#ifdef self
+ 8
#else
- 8
#endif
)
// check-next: 7 + 8
