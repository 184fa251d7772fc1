# Over the kernels, scheduling and if-conversion together at least halve the cycles, and if-conversion slows
# none by more than 2%. Cycles are exact, so this is no timed test.
cycles() {
    psicc --target=st231-elf -O2 "$@" -o kernel
    psi-sim --perfect-caches --stats=stats.json kernel >> digests
    sed -n 's/^  "cycles": \([0-9]*\),/\1/p' stats.json
}
for kernel in "$HERE"/../../benchmarks/kernels/*.c; do
    : > digests
    full=$(cycles "$kernel" -fverify)
    branching=$(cycles "$kernel" -fno-if-conversion)
    baseline=$(cycles "$kernel" -fno-if-conversion -fno-schedule-insns)
    test "$(uniq digests | wc -l)" = 1
    grep -q "^$(basename "$kernel" .c) = { expected = \"$(uniq digests)\"" "$HERE/../../benchmarks/kernels.toml"
    test $((100 * full)) -le $((102 * branching))
    echo "$full $baseline" >> figures
done
awk '{ sum += log($1 / $2) } END { print exp(sum / NR); exit !(NR >= 20 && exp(sum / NR) <= 0.5) }' figures
