# Flags that make no sense together are refused, and -fstats has the allocator's figures.
cp "$HERE/inputs/pressure.h" pressure.c

refused() {
    local reason=$1
    shift
    if psicc -O2 -c pressure.c "$@" 2> message; then false; fi
    grep -F -- "$reason" message
}
refused 'needs `-fregalloc=chaitin-briggs`' -fout-of-ssa=forest
refused 'does its own spilling' -fregalloc=linear-scan -fspill=local
refused 'need `-fspill=ilp`' -filp-model=basic
refused '-mcpu=st231x' -faliasing-form=merged
refused 'builds no graph' -fconstraints=freeze
refused 'there is no SSA' -fregalloc=chaitin-briggs -fssa-exit=none -fout-of-ssa=forest
refused 'need `-fspill=ilp`' -fno-ilp-remat
refused 'shapes a graph' -fno-phi-coalescing
refused 'input of a spiller' -fshare-constants -fregalloc=linear-scan
refused 'can only be `repair`' -fregalloc=preference-guided -fconstraints=split

if PATH=/nonexistent "$(command -v psicc)" -O2 -fmax-regs=5 -fspill=ilp -c pressure.c 2> message; then false; fi
grep -F 'install `coinor-cbc`' message

psicc -O2 -fmax-regs=5 -fregalloc=irc -c pressure.c -fstats=stats.json
for key in version total copies weighted_copies split_edges spills reloads spill_cost graph_nodes graph_edges colour; do
    grep -q "\"$key\":" stats.json
done

# Below -O2 linear scan is the default, unless a flag is about another allocator.
psicc -O1 -c pressure.c -fstats=stats.json
grep -q '"linear-scan":' stats.json
psicc -O1 -fbias=hints -c pressure.c -fstats=stats.json
grep -q '"colour":' stats.json
