# Past the budgets for liveness and for φs, values stay in memory, and the program still computes the same.
each() { for ((i = 0; i < $1; i++)); do echo "${2//@/$i}"; done; }
{
    echo '__attribute__((noipa)) int same(int n) { return n; }'
    echo 'int crossing(void) { int sum = 0;'
    each 600 'int v@ = same(@);'
    each 600 'if (same(@) & 1) sum += same(1);'
    each 600 'sum += same(v@);'
    echo 'return sum; } int rotating(int n) {'
    each 600 'int v@ = @;'
    echo 'while (same(n--)) { int v600 = v0;'
    for ((i = 0; i < 600; i++)); do echo "v$i = v$((i + 1));"; done
    echo '} return v0 * 1000 + v598; }'
    echo 'int main(void) { return crossing() != 300 + 599 * 300 || rotating(7) != 7005; }'
} >a.c
for target in x86_64-linux-gnu st231-elf; do
    psicc --target=$target -O1 -fverify -fstats=stats.json --run a.c
    grep -q liveness_budget_exhausted stats.json
    grep -q phi_budget_exhausted stats.json
done
