/* LZ4: compresses a file at three levels, and expands it again. */
#include "driver.h"
#include "lz4.h"
#include "lz4hc.h"

int main(int argc, char **argv) {
    size_t size;
    CHECK(argc == 2);
    char *text = (char *)read_file(argv[1], &size), *packed = malloc(size), *back = malloc(size);
    for (int level = 0; level <= 8; level += 4) {
        int packed_size = 0;
        for (int i = 0; i < (level ? 1 : 8); i++)
            packed_size = level ? LZ4_compress_HC(text, packed, size, size, level)
                                : LZ4_compress_default(text, packed, size, size);
        for (int i = 0; i < 15; i++)
            CHECK(LZ4_decompress_safe(packed, back, packed_size, size) == (int)size);
        CHECK(memcmp(text, back, size) == 0);
        /* The fast level's hash depends on the size of a pointer, so only its round trip is the same everywhere. */
        report("lz4", level, (unsigned char *)(level ? packed : back), level ? (size_t)packed_size : size);
    }
    return 0;
}
