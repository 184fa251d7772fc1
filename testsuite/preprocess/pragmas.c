// emit: -E -P
#define VALUE 1
#pragma push_macro("VALUE")
#undef VALUE
#define VALUE 2
a VALUE
_Pragma("pop_macro(\"VALUE\")")
b VALUE
// check: a 2
// check-next: b 1

// A pragma in an argument acts where the argument lands, and its tokens are not replaced.
#define swap(x, y) y x
swap(_Pragma("pack(VALUE)") second, first)
// check-next: first
// check-next: #pragma pack(VALUE)
// check-next: second
