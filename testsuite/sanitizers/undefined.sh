# Each check of -fsanitize=undefined reports its fault as gcc's does, and stays quiet at the limits of what is defined.
. "$HERE/inputs/cases.sh"
checks=-fsanitize=undefined,float-divide-by-zero,float-cast-overflow
reports_faults undefined.c env -O0 $checks
reports_faults undefined.c env -O2 $checks -fverify
reports_faults undefined.c env -O1 $checks -fno-sanitize-recover -fverify
