# Types and declarations that nothing uses are described on request.
. "$HERE/../driver/inputs/common.sh"
cat > a.c <<'END'
#include <stdio.h>
typedef long idle_name;
struct idle_record { int member; };
extern short idle_object;
int main(int n) { typedef int row[n]; return 0; }
END
describe() { psicc -w -g -c a.c "$@" && readelf --debug-dump=info a.o > info; }
describe -feliminate-unused-debug-types -feliminate-unused-debug-symbols
lacks 'idle_|_IO_FILE' info
describe -fno-eliminate-unused-debug-types
test "$(grep -cE ' (idle_name|idle_record|_IO_FILE)$' info)" = 3
lacks idle_object info
describe -fno-eliminate-unused-debug-symbols
grep -A6 idle_object info | grep DW_AT_declaration
