// `#pragma GCC diagnostic` acts by position, inside a macro too.
// flags: -Wall
#define QUIETLY(code) _Pragma("GCC diagnostic push") \
    _Pragma("GCC diagnostic ignored \"-Wunused-variable\"") code _Pragma("GCC diagnostic pop")

void f(void) {
    int before; // warning: never used
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wunused"
    int hidden;
#pragma GCC diagnostic error "-Wunused-variable"
    int promoted; // error: never used
#pragma GCC diagnostic pop
    QUIETLY(int wrapped;)
    int after; // warning: never used
}
