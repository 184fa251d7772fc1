# The ST231's own library reports undefined behaviour with the source line.
. "$HERE/inputs/cases.sh"
checks='--target=st231-elf -fsanitize=undefined,float-divide-by-zero,float-cast-overflow -fverify'
reports_faults undefined.c psi-sim -O0 $checks
reports_faults undefined.c psi-sim -O2 $checks
