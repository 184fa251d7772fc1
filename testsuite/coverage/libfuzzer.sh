# libFuzzer links with psicc's code, counts its edges, and follows its comparisons to a fault.
cat > target.c <<'END'
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
static int (*volatile judge)(int) = abs;
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    uint32_t word;
    if (size < 6 || judge(data[0]) != 'p' || data[1] != 's') return 0;
    memcpy(&word, data + 2, sizeof word);
    return word == 0x1234abcd ? data[size] : 0;
}
END
psicc -g -O2 -fverify -fsanitize=fuzzer,address target.c
./a.out -seed=1 -runs=2000000 2> report || true
grep -q 'Loaded 1 PC tables' report
grep -q 'cov: ' report
grep -q 'heap-buffer-overflow.*target.c:9' report

psicc -O1 -fsanitize=fuzzer target.c
./a.out -seed=1 -runs=1000 2> report
grep -q 'Done 1000 runs' report
