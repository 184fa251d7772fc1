# Flags choose a warning's level, its own name beats its group, and system headers are silent.
mkdir folder
echo '#pragma unheard_of' > folder/header.h
echo '#include <header.h>' > main.c
level() { (psicc -fsyntax-only main.c "$@" 2>&1 || true) | sed -n 's/^[^ ]* \(warning\|error\):.*/\1/p'; }
test "$(level -Ifolder)" = ''
test "$(level -Ifolder -Wall)" = warning
test "$(level -Ifolder -Wall -w)" = ''
test "$(level -Ifolder -Wno-unknown-pragmas -Wall)" = ''
test "$(level -Ifolder -Wall -Werror)" = error
test "$(level -Ifolder -Wall -Wno-error=unknown-pragmas -Werror)" = warning
test "$(level -Ifolder -Werror=unknown-pragmas)" = error
test "$(level -isystem folder -Wall)" = ''
test "$(level -isystem folder -Wall -Wsystem-headers)" = warning
