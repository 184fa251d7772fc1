# A damaged profile, even one with a right checksum, gets at most a warning: the program is built, and is right.
old=$HERE/../released/inputs/0.1.0
cat > use.sh <<S
psicc -fverify -O2 "$old/program.c" -fprofile-use=\$1 --run | cmp - "$old/program.expected" || exit 4
S
psi-random --timeout 60 mutate 0:40 "$old/x86_64-linux-gnu.psiprof" -- sh "$PWD/use.sh" {}
