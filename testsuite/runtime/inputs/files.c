/* Streams and descriptors on files in the current folder, jumps, signals, and the order of a program's end. */
#include <errno.h>
#include <fcntl.h>
#include <setjmp.h>
#include <signal.h>
#include <sys/stat.h>
#include <unistd.h>
#include <utime.h>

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

static void folders(void) {
    struct stat status;
    printf("%d\n", mkdir("folder", 0700));
    int descriptor = open("folder/file", O_RDWR | O_CREAT, 0600), copy = dup(descriptor);
    printf("%d\n", (int)write(copy, "one,two\nthree and more", 22));
    printf("%d %d\n", ftruncate(descriptor, 13), fchmod(descriptor, 0640));
    printf("%d\n", utime("folder/file", &(struct utimbuf){1000, 2000}));
    fstat(copy, &status);
    printf("%o %ld %ld %d\n", status.st_mode, (long)status.st_size, (long)status.st_mtime, (int)status.st_nlink);
    printf("%d %d %d\n", access("folder/file", R_OK), access("folder/file", X_OK), access("absent", F_OK));
    printf("%d\n", lstat("folder", &status) == 0 && S_ISDIR(status.st_mode));

    FILE *file = fopen("folder/file", "r");
    char *line = NULL;
    for (size_t capacity = 0; getline(&line, &capacity, file) > 0;)
        for (char *rest = line; rest;)
            printf("[%s]", strsep(&rest, ",\n"));
    if (rmdir("folder") != 0)
        puts(strerror(errno));
    printf("%d\n", unlink("folder/file"));
    printf("%d\n", remove("folder"));
}

static void options(void) {
    char *words[] = {"program", "-ab", "-cx", "-z", "-c", "y", "--", "-a"};
    for (int letter; (letter = getopt(8, words, ":abc:")) != -1;)
        printf("%c %s %d\n", letter, letter == 'c' ? optarg : "", optind);
    puts(words[optind]);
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
    folders();
    options();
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
