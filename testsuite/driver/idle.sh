# What has no effect says so, but does not stop a build that passed before it said so.
. "$HERE/inputs/common.sh"
check() { psicc -fsyntax-only hello.c "$@" 2> messages.txt; }
is_quiet() { check "$@"; test ! -s messages.txt; }

check -fbranch-probabilities -Werror
grep -F "warning: '-fbranch-probabilities' has no effect, because" messages.txt
is_quiet -fbranch-probabilities -fno-branch-probabilities
is_quiet -fbranch-probabilities -w
is_quiet -fbranch-probabilities -Wno-ineffective
fails "error: '-fbranch-probabilities' has no effect" psicc -fsyntax-only hello.c -fbranch-probabilities -Werror=ineffective

# A warning that gcc never gives for C costs a build nothing.
is_quiet -Weffc++ -Wno-unheard-of -Werror=psabi

# A message of the optimiser obeys the pragmas where it points, also when the source came through a pipe.
cat > late.c <<'END'
__attribute__((warning("old"))) void old(void);
#pragma GCC diagnostic ignored "-Wattribute-warning"
void quiet(void) { old(); }
#pragma GCC diagnostic error "-Wattribute-warning"
void loud(void) { old(); }
END
fails '5 | void loud' psicc -c late.c
lacks quiet messages.txt
fails '5 | void loud' psicc -c -x c - < late.c
test ! -e late.o
