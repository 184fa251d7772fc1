# The routines that are scheduled by hand take no more cycles than docs/simulator.md says, and the compiled ones
# stay near their figures there.
psicc --target=st231-elf -O1 -w -fno-builtin "$HERE/inputs/cycles.c" -o cycles
psi-sim --perfect-caches --clock=1 cycles > measured
at_most() { test "$(grep -F -- " $2" measured | awk '{ print $1; exit }')" -le "$1"; }
at_most 8 '__udivsi3 20 bits by 8'
at_most 28 '__udivsi3 32 bits by 16'
at_most 28 '__divsi3 32 bits by 16'
at_most 18 __adddf3
at_most 18 'memset 32 bytes'
at_most 29 'memcpy 32 bytes'
at_most 24 __muldf3
at_most 60 __divdf3
at_most 23 __addsf3
at_most 36 __divsf3
at_most 120 "sqrt "
