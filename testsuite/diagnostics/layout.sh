# A message shows the includes that led to it, its line with the range underlined, and its macros.
printf '#define GLUE(a, b) a ## b\n#define OUTER GLUE(+, -)\n' > macros.h
printf '#include "macros.h"\n\t/* 語 */ OUTER\n' > user.h
printf '\n#include "user.h"\n' > main.c
psicc -E main.c -o /dev/null 2> messages.txt || true
diff - messages.txt <<'END'
In file included from main.c:2:
user.h:2:12: error: pasting '+' and '-' does not give a valid preprocessing token
    2 |         /* 語 */ OUTER
      |                  ^~~~~
macros.h:2:20: note: expanded from macro 'OUTER'
    2 | #define OUTER GLUE(+, -)
      |                    ^
END
(psicc -E main.c -fdiagnostics-color=always 2>&1 || true) | grep $'\e\[31merror:'

printf '#error one\n#error two\n' > two.c
test "$(psicc -E two.c -fmax-errors=1 2>&1 | grep -c ': error:')" = 1
