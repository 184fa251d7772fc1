/* Streams. */
#ifndef _STDIO_H
#define _STDIO_H

#include <stddef.h>

typedef struct __stream FILE;
typedef long fpos_t;

extern FILE *const stdin, *const stdout, *const stderr;
#define stdin stdin
#define stdout stdout
#define stderr stderr

#define EOF (-1)
#define BUFSIZ 4096
#define FILENAME_MAX 4096
#define FOPEN_MAX 64
#define L_tmpnam 32
#define TMP_MAX 10000
#define _IOFBF 0
#define _IOLBF 1
#define _IONBF 2
#define SEEK_SET 0
#define SEEK_CUR 1
#define SEEK_END 2

FILE *fopen(const char *, const char *), *freopen(const char *, const char *, FILE *);
FILE *fdopen(int, const char *), *tmpfile(void);
int fclose(FILE *), fflush(FILE *), fileno(FILE *);
int setvbuf(FILE *, char *, int, size_t);
void setbuf(FILE *, char *);
int remove(const char *), rename(const char *, const char *);
char *tmpnam(char *);

size_t fread(void *, size_t, size_t, FILE *), fwrite(const void *, size_t, size_t, FILE *);
int fgetc(FILE *), getc(FILE *), getchar(void), ungetc(int, FILE *);
int fputc(int, FILE *), putc(int, FILE *), putchar(int);
char *fgets(char *, int, FILE *);
#if !defined __STRICT_ANSI__ || defined _POSIX_C_SOURCE || defined _GNU_SOURCE
#include <sys/types.h>
ssize_t getline(char **, size_t *, FILE *), getdelim(char **, size_t *, int, FILE *);
#endif
int fputs(const char *, FILE *), puts(const char *);

int fseek(FILE *, long, int), fgetpos(FILE *, fpos_t *), fsetpos(FILE *, const fpos_t *);
long ftell(FILE *);
void rewind(FILE *), clearerr(FILE *), perror(const char *);
int feof(FILE *), ferror(FILE *);

#define __FORMAT(kind, format, first) __attribute__((__format__(__##kind##__, format, first)))
int printf(const char *, ...) __FORMAT(printf, 1, 2);
int fprintf(FILE *, const char *, ...) __FORMAT(printf, 2, 3);
int sprintf(char *, const char *, ...) __FORMAT(printf, 2, 3);
int snprintf(char *, size_t, const char *, ...) __FORMAT(printf, 3, 4);
int vprintf(const char *, __builtin_va_list);
int vfprintf(FILE *, const char *, __builtin_va_list);
int vsprintf(char *, const char *, __builtin_va_list);
int vsnprintf(char *, size_t, const char *, __builtin_va_list);
int scanf(const char *, ...) __FORMAT(scanf, 1, 2);
int fscanf(FILE *, const char *, ...) __FORMAT(scanf, 2, 3);
int sscanf(const char *, const char *, ...) __FORMAT(scanf, 2, 3);
int vscanf(const char *, __builtin_va_list);
int vfscanf(FILE *, const char *, __builtin_va_list);
int vsscanf(const char *, const char *, __builtin_va_list);

#endif
