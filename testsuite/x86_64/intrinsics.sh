# Every intrinsic that gcc declares for the instruction sets that psicc has compiles. Its bytes are the instructions that
# the assembler makes of its text, and where the processor has those, it computes what gcc's build does.
# needs: gcc python3 objdump
echo '#include <x86intrin.h>' > all.c
gcc -O1 -fsyntax-only -aux-info prototypes all.c
gcc -O1 -fno-strict-aliasing -c "$HERE/inputs/intrinsics.c" -o driver.o

runs() {
    for feature; do grep -qw "$feature" /proc/cpuinfo || return 1; done
}
instructions() {
    objdump -d --no-show-raw-insn --no-addresses "$1" | grep -E '%([xyz]mm|k[0-7])' | sed 's/ *#.*//'
}

# GROUP, the features that it runs with, gcc's flags, and then each set of psicc's.
check() {
    local group=$1 features=$2 machine=$3
    shift 3
    python3 "$HERE/inputs/intrinsics.py" prototypes "$group" > "$group.c"
    gcc -O1 -w $machine -I"$HERE/inputs" -DTESTS=theirs -c "$group.c" -o theirs.o
    for flags; do
        psicc -fverify $machine $flags -I"$HERE/inputs" -DTESTS=ours -c "$group.c" -o ours.o
        gcc driver.o ours.o theirs.o -o compare
        if runs $features; then ./compare; fi
    done
    psicc $machine $flags -I"$HERE/inputs" -DTESTS=ours -S "$group.c" -o text.s
    as text.s -o text.o
    # The assembler has short names for some comparisons.
    diff <(instructions ours.o | grep -v vpcmp) <(instructions text.o | grep -v vpcmp)
}

v3='avx2 fma f16c bmi2 abm'
v4='avx512vl avx512bw avx512dq avx512cd'
check sse 'sse4_2 aes pclmulqdq sha_ni' '-march=westmere -maes -msha -madx' -O0 -O2
check sse "$v3 aes pclmulqdq sha_ni" '-march=haswell -maes -msha -madx' -O1
check avx "$v3" -march=haswell -O0 -O2
check vnni avx_vnni -march=alderlake -O2
check avx512 "$v4" -march=x86-64-v4 -O1
check icelake "$v4 avx512_vbmi2 avx512_bitalg gfni vaes" -march=icelake-server -O0 -O2
