// flags: -fms-extensions
typedef struct base { int first; } base;
struct by_name { base; int second; } named = {{1}, 2};
struct by_tag { char before; struct base; } tagged = {.first = 3};
int main(void) { return named.first + named.second != tagged.first; }
