// Line numbers survive splices and comments, and obey #line.
// emit: -E -P
#define LONG_\
NAME /* a comment
    over lines */ __LINE__
a LONG_NAME __FILE_NAME__ __COUNTER__ __COUNTER__ __INCLUDE_LEVEL__
// check: a 6 "lines.c" 0 1 0
#line 100 "dir\\other.c"
b __LINE__ __FILE__
// check-next: b 100 "dir\\other.c"
# 7 "marked.c" 2
c __LINE__ __FILE__
// check-next: c 7 "marked.c"
