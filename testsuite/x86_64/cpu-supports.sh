# The questions about the processor get the answers that gcc's code gets.
# needs: gcc
{
    echo 'int printf(const char *, ...); int main(void) {'
    for feature in cmov mmx sse4.2 avx2 bmi2 avx512vbmi2 gfni avx512bitalg adx abm clflushopt clwb cmpxchg16b f16c fsgsbase \
        lzcnt movbe osxsave prfchw rdpid rdrnd rdseed rtm sha tbm vaes xsave xsavec xsaveopt xsaves amx-tile avxvnni \
        avx512fp16 x86-64 x86-64-v2 x86-64-v3 x86-64-v4; do
        echo "printf(\"$feature %d\\n\", !!__builtin_cpu_supports(\"$feature\"));"
    done
    for name in intel amd atom core2 corei7 amdfam17h amdfam19h haswell skylake skylake-avx512 icelake-client \
        icelake-server cascadelake sapphirerapids alderlake znver2 znver3; do
        echo "printf(\"$name %d\\n\", !!__builtin_cpu_is(\"$name\"));"
    done
    echo '}'
} > ask.c
gcc ask.c -o theirs
diff <(./theirs) <(psicc --run ask.c)
