# Columns count bytes or cells, from any origin.
printf '\t"é"[missing];\n' > body
(echo 'void f(void) {'; cat body; echo '}') > a.c
column() { (psicc -fsyntax-only a.c "$@" 2>&1 || true) | sed -n 's/^a.c:2:\([0-9]*\): error.*/\1/p'; }
test "$(column)" = 7
test "$(column -fdiagnostics-column-origin=0)" = 6
test "$(column -fdiagnostics-column-unit=display)" = 13
test "$(column -fdiagnostics-column-unit=display -ftabstop=4 -fdiagnostics-column-origin=10)" = 18
psicc -fsyntax-only a.c -fdiagnostics-format=json -fdiagnostics-column-unit=byte -fdiagnostics-column-origin=0 2> json || true
grep '"column":6' json
grep '"display-column":12' json
