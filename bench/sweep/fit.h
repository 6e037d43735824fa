/* The time that a solver needs for so many correct digits, estimated from its runs. */
#ifndef FIRK_SWEEP_FIT_H
#define FIRK_SWEEP_FIT_H

#include "sweep/results.h"

typedef struct {
    double seconds; /* NaN if no run reached the digits */
    double spread;  /* half the range of log(seconds), over repeats and runs left out */
    bool rough;     /* every run has more digits than asked, or there are fewer than three */
} estimate;

/* The most digits that can be measured against a problem's reference; NaN without one. */
double measurable_digits(const json_t *entry);

/* key is "seconds" or "core_seconds". */
estimate time_at_digits(const json_t *entry, const json_t *solver, const char *key, double digits);

/* The same for one run: its median, and the half range of its repeats. */
estimate time_of_run(const json_t *run, const char *key);

/* The successful run closest to the digits, or NULL. */
json_t *nearest_run(const json_t *solver, double digits);

#endif
