# IR text that the release printed still opens and runs: with addresses such as `[@tally +4]`, `native` lines,
# locations and guards.
old=$HERE/inputs/0.1.0
for name in plain vectorised located; do
    for level in -O0 -O2; do
        psicc -fverify $level "$old/$name.ir" --run | cmp - "$old/program.expected"
    done
done
psi-opt "$old/plain.ir" -O2 --interpret | cmp - "$old/program.expected"
psicc -fverify --target=st231-elf -mcpu=st231x -O2 "$old/st231x.ir" --run | cmp - "$old/program.expected"

# These two check their own results.
psicc -fverify -O2 "$old/intrinsics.ir" -lm --run
psicc -fverify -O0 "$old/mmx.ir" --run
psicc -fverify -O2 -S "$old/loops.ir" -o loops.s
grep -q psadbw loops.s
