# What the debugger's tests share.
cp "$HERE"/inputs/*.c .

# The number of the line of file $1 that has the comment $2.
line() { grep -n "// $2\$" "$1" | cut -d: -f1; }

# Runs the commands on the standard input on a program, and keeps the output.
debug() { cat > commands.gdb && gdb -nx -batch -ex 'set width 0' -ex 'set print entry-values no' -x commands.gdb "$1" > session.txt 2>&1 || cat session.txt; }

# The output has these texts, in this order.
shows() {
    local rest=$(cat session.txt) text
    set +x
    for text in "$@"; do
        [[ $rest == *"$text"* ]] || { cat session.txt; echo "missing: $text"; return 1; }
        rest=${rest#*"$text"}
    done
    set -x
}
