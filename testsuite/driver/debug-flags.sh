# The levels and versions of debug information.
# needs: readelf
. "$HERE/inputs/common.sh"
echo 'int variable; int f(void) { return variable; }' > unit.c
describe() { psicc -c "$PWD/unit.c" "$@"; readelf --debug-dump=info unit.o > found.txt; }
for flag in -g0 -ggdb0; do describe -g $flag; test ! -s found.txt; done
for flag in -g1 -ggdb1 -gline-tables-only; do
    describe $flag
    grep -q DW_TAG_subprogram found.txt
    lacks DW_TAG_base_type found.txt
done
for flag in -g -g2 -ggdb -ggdb2 -gdwarf --debug; do describe $flag; grep -q DW_TAG_base_type found.txt; done
for flag in -gdwarf-2 -gdwarf-3 -gdwarf-4 -gdwarf-5; do describe $flag; grep -q "Version: *${flag#*f-}" found.txt; done
describe -g "-fdebug-prefix-map=$PWD=/mapped"
grep -q /mapped/unit.c found.txt
describe -g -O2 -fwrapv -grecord-gcc-switches
grep -q 'DW_AT_producer.* -O2 -fwrapv' found.txt
for flag in -gz -gz=zlib; do
    psicc -g $flag "$HERE/../x86_64/float-exceptions.c" -lm -o program
    readelf -SW program | grep -E '\.debug_info .* C '
done
