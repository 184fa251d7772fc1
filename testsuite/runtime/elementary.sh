# The ST231's elementary functions are within two units in the last place of the host's.
# needs: gcc
gcc -O1 -w -fno-builtin "$HERE/inputs/elementary.c" -o host -lm
./host "${RUNTIME_CASES:-1000}" > expected
psicc --target=st231-elf -O1 -w -fno-builtin --run "$HERE/inputs/elementary.c" -- "${RUNTIME_CASES:-1000}" > printed
set +x
diff <(grep -v '~' expected) <(grep -v '~' printed)
paste -d '~' <(grep '~' expected) <(grep '~' printed) | while IFS='~' read -r call wanted same_call found; do
    if [[ $call != "$same_call" ]] || ((wanted - found > 2 || found - wanted > 2)); then
        echo "$call gives $found, not $wanted"
        exit 1
    fi
done
