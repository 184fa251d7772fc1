# The rules of -M and its family, as make reads them.
# needs: make
. "$HERE/inputs/common.sh"
mkdir 'a b' out
touch 'a b/$1#.h' plain.h
printf '#include <stdio.h>\n#include "a b/$1#.h"\n#include "plain.h"\n#include "plain.h"\n' > main.c
headers='a\ b/$$1\#.h plain.h'

test "$(psicc -MM main.c)" = "main.o: main.c $headers"
psicc -M main.c > all.d
grep -q '/stdio.h' all.d
lacks psicc all.d
test "$(psicc -MM -MT 'x$' -MQ 'y$' main.c)" = "x\$ y\$\$: main.c $headers"
test "$(echo '#include "made.h"' | psicc -MM -MG -MT t -)" = 't: made.h'

psicc -MMD -MP -c main.c -o out/main.o
test "$(head -1 out/main.d)" = "out/main.o: main.c $headers"
grep -qx 'plain.h:' out/main.d
psicc -Wp,-MMD,kernel.d -c main.c
test "$(cat kernel.d)" = "main.o: main.c $headers"

printf 'include out/main.d\nout/main.o:; @echo stale\n' > Makefile
make -q out/main.o
touch -d tomorrow 'a b/$1#.h'
test "$(make -s out/main.o)" = stale

# The preprocessor's own -MD takes a file, wherever it stands in the list, and knows nothing of -o.
psicc -Wp,-MT,goal,-MMD,list.d,-MP -c main.c
test "$(head -1 list.d)" = "goal: main.c $headers"
psicc -Xpreprocessor -MMD -Xpreprocessor apart.d -c main.c -o other.o
test "$(cat apart.d)" = "main.o: main.c $headers"
psicc -MD -MF whole.d -c main.c
grep -q /stdio.h whole.d
test "$(echo '#include "plain.h"' | psicc -MM -x c -)" = '-: plain.h'

DEPENDENCIES_OUTPUT=variable.d psicc -c main.c
DEPENDENCIES_OUTPUT='variable.d goal' psicc -c main.c
test "$(cat variable.d)" = "main.o: main.c $headers"$'\n'"goal: main.c $headers"
SUNPRO_DEPENDENCIES=sun.d psicc -c main.c
grep -q /stdio.h sun.d
lacks main.c sun.d
