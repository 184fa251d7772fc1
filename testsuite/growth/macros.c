// Many macros, each used once.
// grows: 300 -O2
#define M$i(a) ((a) + $i)
int v$i = M$i(1);
