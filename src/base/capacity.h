/* Refuses sizes that cannot be indexed or held, before anything of that size is allocated. */
#ifndef FIRK_BASE_CAPACITY_H
#define FIRK_BASE_CAPACITY_H

#include "base/error.h"

#include <limits.h>

/* Indices have 32 bits, which halves the memory traffic of sparse kernels. */
enum {
    FIRK_MAX_ENTRIES = INT_MAX - 1
};

/* Refuses `what` if it needs more than `cap` bytes (0: no cap) or than the process may have. */
firk_status firk_check_memory(double bytes, double cap, const char *what, firk_error *error);

firk_status firk_check_entries(double entries, firk_error *error);

#endif
