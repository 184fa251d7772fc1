# What the tests of link-time optimisation share.
. "$HERE/../driver/inputs/common.sh"
export XDG_CACHE_HOME=$PWD/cache

# defines FILE NAME: the file has a symbol of that name. omits FILE NAME: it has none.
defines() { nm "$1" > symbols.txt; grep -qE " [A-TV-Za-z] $2$" symbols.txt; }
omits() { nm "$1" > symbols.txt; lacks " $2$" symbols.txt; }

# code FILE FUNCTION: its instructions go to code.txt.
code() { objdump -d --no-show-raw-insn "--disassemble=$2" "$1" > code.txt; grep -q "<$2>:" code.txt; }

# quietly COMMAND...: it succeeds and says nothing.
quietly() { exits 0 "$@"; test ! -s messages.txt; }

cat > lib.c <<'END'
static int calls;
int scale = 3;
int triple(int x) { calls++; return scale * x; }
int count(void) { return calls; }
int unused(void) { return 7; }
END
cat > main.c <<'END'
int triple(int), count(void);
int main(int argc, char **argv) {
    int product = triple(argc + 13);
    return product != 42 || count() != 1;
}
END

# is_whole PROGRAM: it was made of those two files, works, and has been optimised across them.
is_whole() {
    "./$1"
    code "$1" main
    lacks 'call.*(triple|count)' code.txt
    omits "$1" unused
}
