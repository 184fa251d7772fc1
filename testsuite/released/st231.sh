# ST231 objects that the release wrote still link, and its executables still run.
old=$HERE/inputs/0.1.0
for cpu in st231 st231x; do
    psi-sim "$old/$cpu.elf" | cmp - "$old/program.expected"
    psicc --target=st231-elf -mcpu=$cpu "$old/$cpu.o" -o program
    psi-sim program | cmp - "$old/program.expected"
done
