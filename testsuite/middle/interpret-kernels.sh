# The interpreter runs vectorised code: the optimiser emits generic operations only.
for name in dct fir image_filter motion; do
    # One repetition is enough.
    sed 's/atoi(argv\[1\]) : 10/atoi(argv[1]) : 1/' "$HERE/../../benchmarks/kernels/kernel.h" > kernel.h
    cp "$HERE/../../benchmarks/kernels/"{$name.c,samples.h} .
    psicc -O2 --emit=ir $name.c -o $name.ir
    grep -qE 'i(8x16|16x8|32x4)' $name.ir
    test "$(psi-opt $name.ir --interpret)" = "$(psicc -O2 --run $name.ir)"
done
grep -q dot_pairs fir.ir
grep -q sum_distances motion.ir
