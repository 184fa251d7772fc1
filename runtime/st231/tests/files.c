/* Streams and descriptors on files in the current folder, jumps, signals, and the order of a program's end. */
#include <errno.h>
#include <fcntl.h>
#include <setjmp.h>
#include <signal.h>
#include <unistd.h>

#include "random.h"

static void random_access(int steps) {
    static unsigned char block[10000];
    FILE *file = fopen("scratch", "w+b");
    for (int size = 0; steps > 0; steps--) {
        int length = random_below(2) ? random_below(20) : random_below(sizeof block);
        fseek(file, random_below(size + 1), SEEK_SET);
        if (random_below(2)) {
            memset(block, steps, length);
            NOTE(fwrite(block, 1, length, file));
            NOTE(fputc(steps, file));
            size = ftell(file) > size ? (int)ftell(file) : size;
        } else {
            NOTE(ungetc(fgetc(file), file));
            size_t count = fread(block, 1, length, file);
            NOTE(count ? block[0] + block[count - 1] + (count << 9) : 0);
            NOTE(feof(file) != 0);
        }
        NOTE(ftell(file));
    }
    NOTE(fclose(file));
}

static void lines(void) {
    char line[8];
    FILE *file = fopen("scratch", "w");
    fprintf(file, "%d apples\nand a long line\n", 12);
    file = freopen("scratch", "a", file);
    fputs("end", file);
    printf("%d", fgetc(file));
    printf(" %d\n", ferror(file) != 0);
    fclose(file);

    rename("scratch", "renamed");
    int descriptor = open("renamed", O_RDONLY), count = 0;
    printf("%ld\n", (long)lseek(descriptor, 0, SEEK_END));
    lseek(descriptor, 0, SEEK_SET);
    file = fdopen(descriptor, "r");
    while (fscanf(file, "%d", &count) != EOF && fgets(line, sizeof line, file))
        printf("%d [%s]\n", count, line);
    fclose(file);
    printf("%d\n", remove("renamed"));
    if (!fopen("renamed", "r"))
        puts(strerror(errno));
    if (read(descriptor, line, 1) < 0)
        puts(strerror(errno));
}

static jmp_buf escape;

static void jump_back(int number) {
    longjmp(escape, number - SIGTERM);
}

__attribute__((constructor)) static void first(void) {
    puts("constructor");
}

__attribute__((destructor)) static void last(void) {
    printf("destructor, without a newline");
}

static void leaving(void) {
    puts("atexit");
}

int main(int argc, char **argv) {
    atexit(leaving);
    random_access(case_count(argc, argv) / 10);
    print_digests();
    lines();
    signal(SIGTERM, jump_back);
    switch (setjmp(escape)) {
    case 0:
        raise(SIGTERM);
        return 1;
    case 1:
        puts("jumped");
    }
    return 0;
}
