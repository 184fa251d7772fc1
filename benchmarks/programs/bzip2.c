/* bzip2: compresses a file, and expands it again. */
#include "driver.h"
#include "bzlib.h"

int main(int argc, char **argv) {
    size_t size;
    CHECK(argc == 2);
    char *text = (char *)read_file(argv[1], &size), *packed = malloc(size), *back = malloc(size);
    unsigned packed_size = size, back_size = size;
    CHECK(BZ2_bzBuffToBuffCompress(packed, &packed_size, text, size, 5, 0, 0) == BZ_OK);
    CHECK(BZ2_bzBuffToBuffDecompress(back, &back_size, packed, packed_size, 0, 0) == BZ_OK);
    CHECK(back_size == size && memcmp(text, back, size) == 0);
    report("bzip2", 5, (unsigned char *)packed, packed_size);
    return 0;
}
