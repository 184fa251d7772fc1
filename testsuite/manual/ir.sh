# The example in the manual's page on the IR compiles, for each target.
sed -n '/^psi-ir /,/^}/p' "$HERE/../../docs/ir.md" > example.ir
for level in -O0 -O2; do
    psicc -fverify $level -c example.ir
done
sed 's/x86_64/st231/; s/i64/i32/; s/\[8: 8/[8: 4/' example.ir > narrow.ir
psicc -fverify --target=st231-elf -c narrow.ir
