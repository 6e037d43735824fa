/* The integers of BLAS and LAPACK, which have 32 or 64 bits as the loaded library pleases. */
#ifndef FIRK_BASE_FORTRAN_H
#define FIRK_BASE_FORTRAN_H

#include <stdint.h>

/*
 * They are passed by address, and on a little-endian machine the first half of a wide integer is
 * the narrow one. So this type serves both, if results start as 0 and arrays are only passed on.
 */
#if __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__
typedef int64_t firk_fortran_int;
#else
typedef int32_t firk_fortran_int;
#endif

#endif
