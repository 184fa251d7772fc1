# Each innermost loop says how far it is from its bound: as a remark at its line, in -fstats and in -fview.
compile() { psicc --target=st231-elf -O2 -c "$HERE/inputs/loops.c" "$@"; }
compile -Rpass=pipeline 2> passed
grep -q 'loops.c:6:.*initiation interval of 2\.0.*limited by resources; resource bound 2\.00' passed
grep -q 'loops.c:11:.*accesses that may overlap.*recurrence bound 7\.00' passed
test "$(grep -c 'not pipelined' passed)" = 0
compile -Rpass-missed=pipeline 2> missed
grep -q 'loops.c:15:.*not pipelined: it calls' missed
compile -Rpass=pipeline -fno-modulo-sched 2> silent
test "$(grep -c remark: silent)" = 0
compile -fstats=stats.json
grep -q '"initiation_interval": 2\.0' stats.json
grep -q '"recurrence_bound": 7\.0' stats.json
compile -fview=dot
grep -q 'initiation interval of 2\.0' ./*.html
