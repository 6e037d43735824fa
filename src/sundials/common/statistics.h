/* Prints statistics as the integrators of this release of SUNDIALS do, since scripts read them. */
#ifndef FIRK_SUNDIALS_COMMON_STATISTICS_H
#define FIRK_SUNDIALS_COMMON_STATISTICS_H

#include <stdbool.h>
#include <stdio.h>

typedef struct {
    FILE *file;
    bool table; /* or else one line of comma-separated names and values */
} firk_sun_printer;

/* The time comes first, and firk_sun_print_end last. */
void firk_sun_print_time(firk_sun_printer to, double t);
void firk_sun_print_real(firk_sun_printer to, const char *name, double value);
void firk_sun_print_count(firk_sun_printer to, const char *name, long count);
void firk_sun_print_end(firk_sun_printer to);

/* count / per, or nothing if that is undefined. */
void firk_sun_print_ratio(firk_sun_printer to, const char *name, long count, long per);

#endif
