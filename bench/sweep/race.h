/*
 * The peer "best" is CVODE, IDA for a mass matrix, or CVODES for derivatives, in whichever
 * configuration is fastest. All of these contenders make a first run at one tolerance, and only
 * those near the leader go on.
 */
#ifndef FIRK_SWEEP_RACE_H
#define FIRK_SWEEP_RACE_H

#include "sweep/results.h"

/* Writes the label of contender `index`, from 0. Returns false past the last. */
bool name_contender(const problem *p, int index, char label[LABEL_SIZE]);

/* The time after which this run of the solver has lost the race; infinite if it is in none. */
double losing_time(const json_t *entry, const json_t *solver, double rtol);

/* Marks the contenders that need no further runs as "dropped". */
void drop_losers(const json_t *entry);

#endif
