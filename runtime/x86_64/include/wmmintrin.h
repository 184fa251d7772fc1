/* AES and PCLMUL intrinsics. See <xmmintrin.h> for how they are made. */
#ifndef _WMMINTRIN_H_INCLUDED
#define _WMMINTRIN_H_INCLUDED

#include <emmintrin.h>

#endif
