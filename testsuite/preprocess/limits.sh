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
