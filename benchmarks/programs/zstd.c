/* Zstandard: compresses a file at five levels, and expands it again. */
#include "driver.h"
#include "zstd.h"

int main(int argc, char **argv) {
    static const int levels[] = {1, 3, 5, 9, 17};
    size_t whole;
    CHECK(argc == 2);
    unsigned char *text = read_file(argv[1], &whole), *packed = malloc(whole), *back = malloc(whole);
    for (int n = 0; n < 5; n++) {
        size_t size = levels[n] > 10 ? whole / 8 : whole;
        size_t packed_size = ZSTD_compress(packed, whole, text, size, levels[n]);
        CHECK(!ZSTD_isError(packed_size));
        for (int i = 0; i < 5; i++)
            CHECK(ZSTD_decompress(back, whole, packed, packed_size) == size);
        CHECK(memcmp(text, back, size) == 0);
        report("zstd", levels[n], packed, packed_size);
    }
    return 0;
}
