// `#`, `##`, variable arguments, and the spaces that keep tokens apart.
// emit: -E -P

#define str(...) #__VA_ARGS__
#define xstr(...) str(__VA_ARGS__)
#define cat(a, b) a ## b
#define cat3(a, b, c) [a ## b ## c]
#define seven 7
str(  a   "b\n"/**/'\\' ,c ) str() str(seven) xstr(seven) str(\n)
// check: "a \"b\\n\" '\\\\' ,c" "" "seven" "7" "\n"
cat(sev, en) cat(seven, 1) cat(<, <=) cat(1e, +) cat(L, 'x') cat(, seven) cat(,).
// check-next: 7 seven1 <<= 1e+ L'x' 7 .
cat3(1,,3) cat3(,,3) cat3(1,,) cat3(,,) cat3(a b,c,d e)
// check-next: [13] [3] [1] [] [a bcd e]

#define gnu(format, ...) f(format, ## __VA_ARGS__)
#define named(format, rest...) f(format, ## rest)
gnu(1) gnu(1,) gnu(1, seven, 3) named(1) named(1,2)
// check-next: f(1) f(1,) f(1, 7, 3) f(1) f(1,2)

#define nothing
#define opt(a, ...) f(a __VA_OPT__(,) __VA_ARGS__)
#define glue(a, ...) a ## __VA_OPT__(a b) ## c #__VA_OPT__(a ## a)
opt(1) opt(1, nothing) opt(1, 2) glue(x) glue(x, 1)
// check-next: f(1 ) f(1 ) f(1 , 2) xc "" xx bc "xx"

#define minus -
#define id(x) x
-minus id(a)id(b) id(1)id(.)id(.) id(/)id(*) id(L)"s" id(a)+
// check-next: - - a b 1 . . / * L "s" a+
str(<: %:) xstr(a nothing+)
// check-next: "<: %:" "a +"
