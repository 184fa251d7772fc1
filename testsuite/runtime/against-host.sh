# The ST231's C library prints what the host's hardware and C library do, on seeded random operands.
# needs: gcc
for name in arithmetic files higher memory paths text; do
    gcc -O1 -w -ffp-contract=off -fno-builtin "$HERE/inputs/$name.c" -o host -lm
    ./host "${RUNTIME_CASES:-1000}" > expected
    psicc --target=st231-elf -O1 -w -fno-builtin --run "$HERE/inputs/$name.c" -- "${RUNTIME_CASES:-1000}" > printed
    diff expected printed
done
