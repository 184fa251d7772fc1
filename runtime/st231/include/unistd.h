/* The POSIX calls on files that psi-sim passes to the host, and the reading of options. */
#ifndef _UNISTD_H
#define _UNISTD_H

#include <sys/types.h>

#define STDIN_FILENO 0
#define STDOUT_FILENO 1
#define STDERR_FILENO 2
#define SEEK_SET 0
#define SEEK_CUR 1
#define SEEK_END 2
#define F_OK 0
#define X_OK 1
#define W_OK 2
#define R_OK 4

ssize_t read(int, void *, size_t), write(int, const void *, size_t);
off_t lseek(int, off_t, int);
int close(int), dup(int), isatty(int), ftruncate(int, off_t), fchown(int, uid_t, gid_t);
int access(const char *, int), unlink(const char *), rmdir(const char *);
pid_t getpid(void);
void _exit(int) __attribute__((__noreturn__));

extern char *optarg;
extern int optind, opterr, optopt;
int getopt(int, char *const[], const char *);

#endif
