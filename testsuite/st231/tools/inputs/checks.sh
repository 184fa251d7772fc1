# What the tests of the ST231's tools have in common.
cc="psicc --target=st231-elf"

# Prints the exit status of a program.
status_of() { if psi-sim "$@" >&2; then echo 0; else echo $?; fi; }

# refused PATTERN ARGUMENTS...: psicc fails with a message that matches, and writes nothing.
refused() {
    if $cc "${@:2}" -o refused 2> messages; then false; else test $? = 1; fi
    grep -- "$1" messages || { cat messages; false; }
    test ! -e refused
}

# address_of PROGRAM SYMBOL, in eight hexadecimal digits, or nothing.
address_of() { readelf --wide --symbols "$1" | awk -v name="$2" '$8 == name { print $2 }'; }

# bytes_of FILE SECTION, in hexadecimal.
bytes_of() { readelf --hex-dump="$2" "$1" | sed -n 's/^  0x[0-9a-f]* \(.\{35\}\).*/\1/p' | tr -d ' \n'; }
