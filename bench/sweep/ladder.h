/* Chooses the tolerances at which a solver runs, from what its runs so far have achieved. */
#ifndef FIRK_SWEEP_LADDER_H
#define FIRK_SWEEP_LADDER_H

#include "sweep/results.h"

/* The next rtol to try, or 0 when the wanted tolerances are done and the wanted digits surrounded.
 */
double next_tolerance(const json_t *entry, const json_t *solver);

/* `limit`, or less if a tighter run has shown that only a hang could take so long. */
double time_limit_for(const json_t *solver, double rtol, double limit);

#endif
