/* POSIX's reader of command lines. Options end at the first operand, or after `--`. */
#include <stdio.h>
#include <string.h>
#include <unistd.h>

char *optarg;
int optind = 1, opterr = 1, optopt;

static int complain(const char *program, const char *options, const char *complaint) {
    if (opterr && *options != ':')
        fprintf(stderr, "%s: %s -- '%c'\n", program, complaint, optopt);
    return '?';
}

int getopt(int argc, char *const argv[], const char *options) {
    /* What is left of a group of letters, such as `-abc`. */
    static char *rest = "";
    if (!*rest) {
        if (optind >= argc || argv[optind][0] != '-' || !argv[optind][1])
            return -1;
        if (strcmp(argv[optind], "--") == 0) {
            optind++;
            return -1;
        }
        rest = argv[optind] + 1;
    }
    optopt = (unsigned char)*rest++;
    const char *known = optopt == ':' ? NULL : strchr(options, optopt);
    int takes_argument = known && known[1] == ':';
    optind += !*rest || takes_argument;
    if (!takes_argument)
        return known ? optopt : complain(argv[0], options, "invalid option");

    optarg = *rest ? rest : optind < argc ? argv[optind++] : NULL;
    rest = "";
    if (optarg)
        return optopt;
    return *options == ':' ? ':' : complain(argv[0], options, "option requires an argument");
}
