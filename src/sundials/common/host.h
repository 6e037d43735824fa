/* Whether the program that a drop-in finds itself in was built on the drop-in's SUNDIALS. */
#ifndef FIRK_SUNDIALS_COMMON_HOST_H
#define FIRK_SUNDIALS_COMMON_HOST_H

#include <stdbool.h>
#include <stddef.h>

/* The library that a drop-in replaces, whose file names carry the release of SUNDIALS. */
typedef struct {
    const char *file_stem; /* such as "libsundials_cvode", which CVODES's name starts with too */
    const char *function_name; /* of one of its functions, */
    void (*function)(void);    /* and the drop-in's own definition of that */
} firk_sun_replaced;

/*
 * False, with a reason that names both, for another minor release or another width of the indices.
 * None of the program's objects may be touched then, not even its context.
 */
bool firk_sun_host_fits(const firk_sun_replaced *replaced, char *reason, size_t size);

#endif
