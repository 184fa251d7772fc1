# Damaged IR text gets an error, and never a panic or a hang. What the verifier accepts compiles.
old=$HERE/../released/inputs/0.1.0
psi-random --timeout 60 mutate 0:300 "$old"/{plain,located,vectorised,intrinsics,mmx}.ir -- psicc -fverify -O2 -c {}
psi-random --timeout 60 mutate 0:100 "$old/st231x.ir" -- psicc -fverify --target=st231-elf -mcpu=st231x -O1 -c {}
