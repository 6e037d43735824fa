/* The steps of a benchmark, each of which works on the tree of results.h. */
#ifndef FIRK_SWEEP_SWEEP_H
#define FIRK_SWEEP_SWEEP_H

#include "sweep/measure.h"
#include "sweep/results.h"

enum {
    MANY_UNKNOWNS = 50000 /* beyond which runs are too slow to repeat unasked */
};

/* The comparisons that the flags ask for, with their problems and solvers; NULL after wrong use. */
json_t *make_plan(const arguments *args);

typedef struct {
    timing timing;
    int repeats;
    bool spare_slow_runs; /* repeat those less */
} sweep_rules;

/* Adds the runs. Returns false, having reported it, if a problem could not be made. */
bool run_sweep(const arguments *args, json_t *results, sweep_rules rules);

/*
 * Gives a problem without a reference one from the cache or from tight runs of firk and a peer,
 * good for `digits` if they can agree that far. Describes its origin, or why there is none, in
 * `source`.
 */
void find_reference(problem *p, double digits, timing rules, char source[MESSAGE_SIZE]);

/* Sets the rows and the means of every comparison from the runs. */
void compare_results(json_t *results);

void print_tables(const json_t *results);
void write_csv(const json_t *results, FILE *file);

/* One work-precision diagram for each problem. Returns false with the cause. */
bool draw_diagrams(const json_t *results, const char *folder, char *message, size_t size);

#endif
