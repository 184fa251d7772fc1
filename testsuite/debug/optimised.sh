# In optimised code a debugger sees inlined calls as frames, most variables, and never a wrong value.
# needs: gdb llvm-dwarfdump python3
. "$HERE/inputs/gdb.sh"
at() { echo "work.c:$(line work.c "$1")"; }

psicc -fverify -O2 -g work.c -o work
llvm-dwarfdump --verify --quiet work
llvm-dwarfdump work | grep -c DW_TAG_inlined_subroutine
debug work <<END
break nested
tbreak observe
run
continue
backtrace
up
print doubled
up 2
print start
tbreak $(at loops) if i == 4
continue
info locals
tbreak $(at aggregates)
continue
print pair
tbreak $(at escapes)
continue
print kept
END
shows 'nested (start=10)' '#0  observe (value=34)' "in inner (value=17, bias=3) at $(at inner)" \
    "outer (seed=10) at $(at outer)" "nested (start=10) at $(at nested)" 'in main ()' '$1 = 34' '$2 = 10' \
    'i = 4' 'sum = 32' 'high = 100, ratio = 0.5}' '$4 = {low = 1, high = 2, ratio = 3}'

watch() { psicc -fverify -g "$@" -o work && WATCHED=watched.json gdb -nx -batch -x "$HERE/inputs/watch.py" work > /dev/null; }
watch work.c
mv watched.json truth.json
psicc -O2 -g -S work.c
for flags in '-O1 work.c' '-O2 work.c' '-O2 -fmax-regs=5 -fregalloc=linear-scan work.c' work.s; do
    watch $flags
    shown=$(python3 "$HERE/inputs/compare.py" truth.json watched.json)
    test "$shown" -ge 70
done

watch loops.c
mv watched.json truth.json
watch -O2 loops.c
shown=$(python3 "$HERE/inputs/compare.py" truth.json watched.json)
test "$shown" -ge 60
