// An interpreter of tail calls saves nothing, and its state outlives an ordinary call where it is.
// emit: -O2 -S
// check: add:
// check-not: push
// check: %r12
// check: jmp
// run:
#define HANDLER __attribute__((preserve_none))
struct step;
typedef HANDLER long handler(const struct step *, long, long, long, long, long, long, long);
struct step { handler *run; long operand; };
__attribute__((noipa)) long same(long x) { return x; }

HANDLER long add(const struct step *at, long sum, long a, long b, long c, long d, long e, long f) {
    sum += same(at->operand);
    __attribute__((musttail)) return at[1].run(at + 1, sum, a, b, 1, 2, 3, 4);
}
HANDLER long stop(const struct step *at, long sum, long a, long b, long c, long d, long e, long f) {
    return sum + a + b + c + d + e + f;
}
struct step program[] = {{add, 100}, {add, 200}, {stop}};
int main(int argc, char **argv) { return program->run(program, 0, 10, 20, 0, 0, 0, 0) + argc != 341; }
