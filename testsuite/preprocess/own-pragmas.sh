# The pragmas that the preprocessor obeys itself.
. "$HERE/../driver/inputs/common.sh"
printf '#pragma once\n#pragma GCC system_header\nstatic int once = 1, excused[1] = {1, 2};\n' > a.h
printf '#include "a.h"\n#include "./a.h"\n' > a.c
psicc -fsyntax-only -Werror a.c

printf '#define M 1\n#pragma push_macro("M")\n#undef M\nM\n#pragma pop_macro("M")\nM\n' > a.c
test "$(psicc -E -P a.c | xargs)" = 'M 1'

printf '#pragma message "plain"\n#pragma GCC warning "mild"\n#pragma GCC error "grave"\n#pragma GCC poison gets\nint gets;\n' > a.c
exits 1 psicc -fsyntax-only a.c
for said in 'note: .*plain' 'warning: mild' 'error: grave' "error: .*poisoned 'gets'"; do grep "$said" messages.txt; done
