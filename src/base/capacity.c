#include "base/capacity.h"

#include <math.h>
#include <sys/resource.h>
#include <unistd.h>

/* Any machine has this much, so small problems need not ask the system. */
static const double surely_available = 64e6;

/* An index, a value of J and the passing copies that building a pattern takes. */
static const double bytes_per_entry = 20;

/* The memory of the machine, or less under a limit on the process. */
static double machine_bytes(void)
{
    const long pages = sysconf(_SC_PHYS_PAGES);
    const double bytes = pages > 0 ? (double)pages * (double)sysconf(_SC_PAGESIZE) : HUGE_VAL;
    struct rlimit limit;

    if (getrlimit(RLIMIT_AS, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY)
        return bytes;
    return fmin(bytes, (double)limit.rlim_cur);
}

firk_status firk_check_memory(double bytes, double cap, const char *what, firk_error *error)
{
    if (cap > 0 && bytes > cap)
        return firk_fail(error, FIRK_ERR_MEMORY,
                         "%s would take %.3g MB of memory, and the option allows %.3g MB", what,
                         bytes / 1e6, cap / 1e6);
    if (bytes > surely_available && bytes > machine_bytes())
        return firk_fail(error, FIRK_ERR_MEMORY,
                         "%s would take %.3g GB of memory, and this process can have %.3g GB", what,
                         bytes / 1e9, machine_bytes() / 1e9);
    return FIRK_OK;
}

firk_status firk_check_entries(double entries, firk_error *error)
{
    if (entries > FIRK_MAX_ENTRIES)
        return firk_fail(error, FIRK_ERR_MEMORY,
                         "a matrix of %.3g entries is too large: the limit is %d entries", entries,
                         FIRK_MAX_ENTRIES);
    return firk_check_memory(bytes_per_entry * entries, 0, "the matrix", error);
}
