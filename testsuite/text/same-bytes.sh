# A module's text is whole: a kernel that is printed with -g, parsed and compiled gives the bytes of a direct build.
same() {
    psicc -g "$@" -c "$kernel" -o direct.o
    psicc -g "$@" --emit=ir "$kernel" -o kernel.ir
    psicc -g "$@" -c kernel.ir -o stored.o
    cmp direct.o stored.o
}
others=(-O0 '-O2 --target=st231-elf' -O1 '-O3 -march=x86-64-v3' '-Os -fPIC' '-O1 --target=st231-elf -mcpu=st231x')
count=0
for kernel in "$HERE"/../../benchmarks/kernels/*.c; do
    same -O2
    same ${others[count++ % ${#others[@]}]}
done
test $count -ge 28
