/* Whether the SUNDIALS in the process is the one that firk was compiled for. */
#ifndef FIRK_BASE_RELEASE_H
#define FIRK_BASE_RELEASE_H

#include "base/error.h"

/*
 * SUNDIALS reorders its tables of operations between minor releases, under one soname, and the
 * width of its indices is in no name at all. Fails with FIRK_ERR_UNSUPPORTED if either differs.
 */
firk_status firk_check_sundials(firk_error *error);

#endif
