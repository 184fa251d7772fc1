/* The string functions that come from BSD. */
#ifndef _STRINGS_H
#define _STRINGS_H

#include <string.h>

void bzero(void *, size_t), bcopy(const void *, void *, size_t);
int bcmp(const void *, const void *, size_t);
int ffs(int), ffsl(long), ffsll(long long);

#endif
