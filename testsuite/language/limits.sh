# Absurd nesting meets a limit and one message.
. "$HERE/../driver/inputs/common.sh"
repeat() { head -c "$2" /dev/zero | sed "s/\x0/$1/g"; }

(echo -n 'int x = '; repeat '(' 20000) > brackets.c
fails 'nested more than 10000 levels' psicc -c brackets.c
(echo -n 'int f(int x) { return x'; repeat '+x' 60000; echo '; }') > sum.c
fails 'nested more than 50000 operators' psicc -c sum.c
(echo -n 'int '; repeat '*' 2000; echo 'p;') > stars.c
fails 'at most 1000 pointers' psicc -c stars.c
(echo 'typedef int t0;'; for n in $(seq 60); do echo "typedef void (*t$n)(t$((n - 1)), t$((n - 1)));"; done) > doubling.c
fails 'made of more than 10000 others' psicc -c doubling.c

# What only looks exponential compiles.
(echo 'union u0 { int n; };'; for n in $(seq 60); do echo "union u$n { union u$((n - 1)) a, b; };"; done
 echo 'union u60 same(union u60 u) { return u; }') > unions.c
psicc -c unions.c

echo 'char data[1LL << 40] = {1};' > terabyte.c
fails 'limit for an initialized or constant object' psicc -c terabyte.c

# Only the first digits of a long constant are converted, but the last one still breaks a tie.
(echo -n '_Static_assert(9007199254740993.'; repeat 0 2000000; echo '1 == 9007199254740994.0, "");') > digits.c
psicc -c digits.c

# The members of a large struct are found by an index, and may be designated in any order.
(echo 'struct s { struct {'; seq -f 'struct { int *p; } m%g;' 20000; echo '}; }; int x; int main(void) {'
 echo 'static struct s s = {'; seq -f '.m%g = {&x},' 20000 -1 2; echo '}; return s.m1.p || s.m7.p != &x; }') > members.c
psicc --run members.c

echo 'struct s { char a[1L << 32]; }; void g(struct s); void f(struct s *p) { g(*p); }' > caller.c
fails 'limit of 1073741824 bytes on the stack' psicc -c caller.c
echo 'struct s { char a[1L << 30]; }; int f(struct s a, struct s b) { return b.a[5]; }' > callee.c
fails 'limit of 1073741824 bytes on the stack' psicc -c callee.c

(echo 'struct s0 { int a; char b; };'; for n in $(seq 24); do echo "struct s$n { struct s$((n - 1)) a, b; };"; done
 echo 'void f(struct s24 *p) { __builtin_clear_padding(p); }') > padding.c
fails 'limit of 262144 members' psicc -c padding.c
