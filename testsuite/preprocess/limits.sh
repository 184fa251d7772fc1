# Runaway input meets a limit and a message.
. "$HERE/../driver/inputs/common.sh"
repeat() { head -c "$2" /dev/zero | sed "s/\x0/$1/g"; }

echo '#include "self.c"' > self.c
fails 'nested more than 200 deep' psicc -E self.c -o /dev/null
(echo -n '#if '; repeat '(' 20000) > condition.c
fails 'nested more than 10000 deep' psicc -E condition.c -o /dev/null
(for n in $(seq 5000); do echo "#define m$n id(m$((n + 1)))"; done; echo '#define id(x) x'; echo m1) > calls.c
fails 'nested more than 4096 deep' psicc -E calls.c -o /dev/null
echo '/* never closed' > comment.c
fails 'comment.c:1:1: fatal error: unterminated comment' psicc -E comment.c -o /dev/null
(echo '#define twice(x) x##x'; echo '#define again(x) twice(x)'
 repeat 'again(' 30; echo a; repeat ')' 30) > pasted.c
fails 'a token of more than' psicc -E pasted.c -o /dev/null
(echo '#if __INCLUDE_LEVEL__ < 50'; echo '#include __FILE__'; echo '#include __FILE__'; echo '#endif') > tree.c
fails 'includes more than' psicc -fsyntax-only tree.c

# doubled FIRST USE: USE, where A40 is FIRST a million million times.
doubled() { echo "#define A0 $1"; for n in $(seq 40); do echo "#define A$n A$((n - 1)) A$((n - 1))"; done; echo "$2"; }
doubled "\"$(repeat x 4000)\"" 'char *s = A40;' > strings.c
fails 'bytes of text' psicc -fsyntax-only strings.c
doubled "$(repeat 'x++;' 500)" 'void f(int x) { A40 }' > statements.c
fails 'make more than 16777216 tokens' psicc -fsyntax-only statements.c
doubled "$(repeat '+1' 500)" '#if A40' > sum.c
fails 'grow to more than' psicc -fsyntax-only sum.c
(echo "#define wide(x) $(repeat 'x ' 5000)"; echo 'wide(wide(wide(1)))') > arguments.c
fails 'grow to more than' psicc -fsyntax-only arguments.c
