/* What later standards added is refused on request. */
// error@+0: '//' comments
// flags: -std=c89 -pedantic-errors
#define ANY(...) 0              // error: variadic macros
_Bool flag;                     // error: '_Bool' before C99
long long wide;                 // error: 'long long'
double hexadecimal = 0x1p2;     // error: hexadecimal floating
struct { char bits : 2; } bits; // error: bit-fields of types other than 'int'
enum { last, };                 // error: comma after the last
int list[2] = {[1] = 1};        // error: designators
_Static_assert(1, "");          // error: before C11
_Alignas(8) int aligned;        // error: before C11
void sized(int a[static 1]);    // error: array declarator

void body(int n) {
  int pair[1] = {n};            // error: not constant
  int row[n];                   // error: variable-length
  n = *__func__;                // error: '__func__'
  int late;                     // error: declarations after statements
  for (int i;;) {}              // error: declaration in a 'for' loop
}
