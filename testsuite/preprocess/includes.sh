# The order of the search, #include_next, #pragma once, and guards that only look like guards.
mkdir -p src quote user system
for folder in src quote user system; do
    printf '%s\n#if __has_include_next(<chain.h>)\n#include_next <chain.h>\n#endif\n' $folder > $folder/chain.h
done
listing() { psicc -E -P -iquote quote -I user -isystem system "$@" | xargs; }

echo '#include "chain.h"' > src/main.c
test "$(listing src/main.c)" = 'src quote user system'
printf '#define NAME(x) <x.h>\n#include NAME(chain)\n' > src/main.c
test "$(listing src/main.c)" = 'user system'
# -I cannot move a system folder.
test "$(listing -I system src/main.c)" = 'user system'

printf '#pragma once\nonce\n' > once.h
ln -s once.h alias.h
printf '#ifndef A\n#define A\nguarded\n#endif\n' > guarded.h
printf '#ifndef B\n#define B\n#endif\ntrailing\n' > trailing.h
printf '#ifndef C\n#define C\n#else\nagain\n#endif\n' > else.h
printf '#if !defined D || 1\n#define D\nalways\n#endif\n' > or.h
printf '#include "%s.h"\n' once alias guarded guarded trailing trailing else else or or > main.c
printf '#undef A\n#include "guarded.h"\n' >> main.c
test "$(listing main.c)" = 'once guarded trailing trailing again always always guarded'

echo 'FORCED VALUE GONE' > main.c
echo '#define FORCED VALUE' > forced.h
test "$(listing -include forced.h -DVALUE=5 -DGONE -UGONE main.c)" = '5 5 GONE'
echo text >> forced.h
test "$(listing -include guarded.h -imacros forced.h main.c)" = 'guarded VALUE VALUE GONE'
