/* Classes of characters, in the C locale. */
#include <ctype.h>

static inline int is_between(int c, int first, int last) {
    return (unsigned)c - first <= (unsigned)(last - first);
}

int isascii(int c) {
    return is_between(c, 0, 127);
}

int isdigit(int c) {
    return is_between(c, '0', '9');
}

int islower(int c) {
    return is_between(c, 'a', 'z');
}

int isupper(int c) {
    return is_between(c, 'A', 'Z');
}

int isalpha(int c) {
    return islower(c) || isupper(c);
}

int isalnum(int c) {
    return isalpha(c) || isdigit(c);
}

int isxdigit(int c) {
    return isdigit(c) || is_between(c, 'a', 'f') || is_between(c, 'A', 'F');
}

int isblank(int c) {
    return c == ' ' || c == '\t';
}

int isspace(int c) {
    return c == ' ' || is_between(c, '\t', '\r');
}

int isprint(int c) {
    return is_between(c, ' ', '~');
}

int isgraph(int c) {
    return is_between(c, '!', '~');
}

int iscntrl(int c) {
    return isascii(c) && !isprint(c);
}

int ispunct(int c) {
    return isgraph(c) && !isalnum(c);
}

int tolower(int c) {
    return isupper(c) ? c - 'A' + 'a' : c;
}

int toupper(int c) {
    return islower(c) ? c - 'a' + 'A' : c;
}
