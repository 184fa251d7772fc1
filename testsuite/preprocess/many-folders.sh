# A folder that has been asked for many headers in vain is listed, and still gives what it has.
mkdir -p first/Sub first/stdint.h second
echo 'int near;' > first/Near.h
echo 'int deep;' > first/Sub/deep.h
echo 'int above;' > above.h
for n in $(seq 20); do echo "int n$n;" > second/$n.h; echo "#include <$n.h>"; done > unit.c
cat >> unit.c <<'END'
#include <Near.h>
#include <Sub/deep.h>
#include <../above.h>
#include <stdint.h>
int8_t sum(void) { return n20 + near + deep + above; }
END
psicc -Ifirst -Isecond -c unit.c
