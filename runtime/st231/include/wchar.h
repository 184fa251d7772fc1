/* The types of wide characters. The library has no functions on them. */
#ifndef _WCHAR_H
#define _WCHAR_H

#include <stddef.h>
#include <stdint.h>

typedef __WINT_TYPE__ wint_t;

#define WEOF ((wint_t)-1)

#endif
