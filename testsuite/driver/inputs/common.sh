# What the driver's tests share.

# exits STATUS COMMAND...
exits() {
    local status=0
    "${@:2}" 2> messages.txt || status=$?
    cat messages.txt
    test $status = "$1"
}

# fails TEXT COMMAND...: the command exits with status 1 and says TEXT.
fails() {
    exits 1 "${@:2}"
    grep -qF -- "$1" messages.txt
}

# lacks PATTERN FILE
lacks() { test "$(grep -cE -- "$1" "$2")" = 0; }

printf '#include <stdio.h>\nint main(void) { puts("hello"); }\n' > hello.c
