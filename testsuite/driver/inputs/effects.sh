# What the tests of flags share. Each check holds with the flags and fails without them.
. "$HERE/inputs/common.sh"

# unit TEXT: the C file that the next checks compile.
unit() { printf '%b\n' "$1" > unit.c; }

# asserts CONDITION FLAGS...: the constant expression holds after the unit.
asserts() {
    (cat unit.c; echo "_Static_assert($1, \"\");") > asserted.c
    exits 1 psicc -fsyntax-only asserted.c
    psicc -fsyntax-only asserted.c "${@:2}"
}

# The output of psicc with $base, which names the stage, and with these flags.
output() { psicc -fverify $base unit.c "$@" -o output.txt; }
# adds PATTERN FLAGS... and drops PATTERN FLAGS...
adds() { output; lacks "$1" output.txt; output "${@:2}"; grep -qE -- "$1" output.txt; }
drops() { output; grep -qE -- "$1" output.txt; output "${@:2}"; lacks "$1" output.txt; }
# changes FLAGS...
changes() { output; mv output.txt before.txt; output "$@"; exits 1 cmp -s before.txt output.txt; }
