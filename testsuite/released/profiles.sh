# Profiles that the release's programs wrote are still read whole: no warning, and `main` has its count.
old=$HERE/inputs/0.1.0
cp "$old/program.c" .
for target in x86_64-linux-gnu st231-elf; do
    cc="psicc --target=$target -O2 -fverify program.c"
    $cc -fprofile-use="$old/$target.psiprof" --emit=ir -o program.ir 2> messages
    test ! -s messages
    grep '^function @main.* heat ' program.ir
    $cc -fprofile-use="$old/$target.psiprof" --run | cmp - "$old/program.expected"
done
