# The flags that choose how strict messages are and how they look.
# needs: python3
. "$HERE/../driver/inputs/common.sh"
printf 'int a[0];\n\tint f(int unused) { int idle; return 0; }\n' > a.c
say() { psicc -fsyntax-only a.c "$@" 2> said.txt; }
says() { say "${@:2}"; grep -E -- "$1" said.txt; }
omits() { say "${@:2}"; lacks "$1" said.txt; }

for flag in -w --no-warnings; do omits warning -Wall $flag; done
says unused-variable --all-warnings
for flag in -W --extra-warnings; do says unused-parameter $flag; done
for flag in -pedantic --pedantic; do says Wpedantic $flag; done
for flag in -pedantic-errors --pedantic-errors; do exits 1 psicc -fsyntax-only a.c $flag; done
for flag in -fmax-errors=1 -ferror-limit=1; do
    exits 1 psicc -fsyntax-only a.c -Wall -Wextra -Werror $flag
    test "$(grep -c error: messages.txt)" = 1
done

for flag in -fdiagnostics-color -fdiagnostics-color=always -fcolor-diagnostics; do says $'\e' -Wall $flag; done
omits $'\e|\|' -Wall -fdiagnostics-color -fdiagnostics-plain-output
for flag in -fno-diagnostics-show-caret -fno-caret-diagnostics; do omits '\^' -Wall $flag; done
says '^ {9}int f' -Wall -fno-diagnostics-show-line-numbers
says '2 \| {3}int f' -Wall -ftabstop=2
omits '\[-W' -Wall -fno-diagnostics-show-option
says '^a.c:2: warning' -Wall -fno-show-column
says '^a.c:2:26: warning' -Wall -fdiagnostics-format=json -fdiagnostics-format=text

says '^\[\]$' -fdiagnostics-format=json
printf '__attribute__((error("no"))) void g(void);\nvoid h(void) { g(); }\n' >> a.c
exits 1 psicc -c a.c -Wall -fdiagnostics-format=json
python3 - <<'END'
import json
early, late = json.load(open("messages.txt"))
assert (early["kind"], early["option"], late["kind"]) == ("warning", "-Wunused-variable", "error")
caret = early["locations"][0]["caret"]
assert (caret["file"], caret["line"], caret["byte-column"], caret["column"]) == ("a.c", 2, 26, 33)
assert late["locations"][0]["caret"]["line"] == 4
END
