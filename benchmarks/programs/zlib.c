/* zlib: deflates a file at three levels, and inflates it again. */
#include "driver.h"
#include "zlib.h"

int main(int argc, char **argv) {
    size_t size;
    CHECK(argc == 2);
    unsigned char *text = read_file(argv[1], &size), *packed = malloc(size), *back = malloc(size);
    for (int level = 1; level <= 7; level += 3) {
        uLongf packed_size = size, back_size = size;
        CHECK(compress2(packed, &packed_size, text, size, level) == Z_OK);
        for (int i = 0; i < 3; i++)
            CHECK(uncompress(back, &back_size, packed, packed_size) == Z_OK);
        CHECK(back_size == size && memcmp(text, back, size) == 0);
        report("deflate", level, packed, packed_size);
        printf("crc %08lx\n", crc32(0, back, size));
    }
    return 0;
}
