# A project with a static library, a shared library and a program, to be built by psicc.
cp "$HERE"/inputs/project/* .
export CC=psicc

# builds_and_rebuilds PROGRAM COMMAND...: the command builds the program, and again when a header changes.
builds_and_rebuilds() {
    "${@:2}"
    test "$("$1")" = 42
    echo '#define BASE 50' > config_value.h
    "${@:2}"
    test "$("$1")" = 52
}
