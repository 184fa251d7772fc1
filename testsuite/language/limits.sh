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
