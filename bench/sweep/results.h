/*
 * A benchmark's plan and its results are one JSON tree, laid out in docs/command.md:
 *
 *     {"problems": [{"label", "solvers": [{"label", "digits", "rtols", "runs": [...]}]}],
 *      "comparisons": [{"kind", "solver", "peers", "problems", "levels", "rows", "means"}]}
 *
 * Planning makes it, the sweep adds the runs, and compare_results adds the rows and means. Tables
 * and diagrams come from the tree alone, so a stored result prints as it did when it was fresh.
 */
#ifndef FIRK_SWEEP_RESULTS_H
#define FIRK_SWEEP_RESULTS_H

#include "solvers/solver.h"

enum {
    FORMAT_VERSION = 1,
    MAX_LEVELS = 16, /* digits or tolerances in one comparison */
    MAX_REPEATS = 100,
    MAX_RUNS = 128, /* tolerances of one solver on one problem */
    MAX_PEERS = 8,  /* in one comparison */
    MAX_LIST = 256  /* problems, solvers of one problem, and comparisons */
};

/* Among the peers of a comparison, this stands for each problem's contenders; see race.h. */
#define BEST_PEER "best"

typedef enum {
    AT_DIGITS,    /* the levels are achieved digits */
    AT_TOLERANCE, /* for the rest they are values of rtol */
    OF_MEMORY,
    OF_SCALING, /* each problem against the first, for one solver */
    COMPARISON_KINDS
} comparison_kind;

typedef enum {
    RUN_OK,
    RUN_FAILED,
    RUN_TIMED_OUT,
    OUTCOMES
} outcome;

extern const char *const comparison_names[COMPARISON_KINDS];
extern const char *const outcome_names[OUTCOMES];
extern const char *const work_names[WORK_KINDS];

/* What goes with every time that was taken of CVODE, ARKODE or IDA; NULL for an optimised build. */
const char *sundials_warning(const json_t *results);

/* Loops over the array under a key, with a counter and an element that last for the loop. */
#define FOR_EACH(item, object, key)                                                                \
    for (size_t item##_index = 0; item##_index < json_array_size(json_object_get(object, key));    \
         item##_index++)                                                                           \
        for (json_t * (item) = json_array_get(json_object_get(object, key), item##_index); (item); \
             (item) = NULL)

/* NaN, "", false and 0 stand in for what is absent or of another type. */
double number_of(const json_t *object, const char *key);
const char *text_of(const json_t *object, const char *key);
bool truth_of(const json_t *object, const char *key);
int count_of(const json_t *object, const char *key);

/* Takes the item over, and lends it back. */
json_t *append_to(json_t *object, const char *key, json_t *item);

/* The element with this "label" in the array under the key, or NULL. */
json_t *find_labelled(const json_t *object, const char *key, const char *label);

/* COMPARISON_KINDS for an unknown one. */
comparison_kind kind_of(const json_t *comparison);

bool is_peer(const json_t *comparison, const json_t *solver);

/* OUTCOMES for an unknown one. */
outcome outcome_of(const json_t *run);
bool run_is_ok(const json_t *run);

/* A solver's run at this tolerance, or NULL. */
json_t *run_at(const json_t *solver, double rtol);

/* The median over the repeats under a key of a run; NaN if there are none. */
double typical(const json_t *run, const char *key);

/* Sorts the values. NaN if there are none. */
double median(double *values, int count);

/* Reads a stored result. Returns NULL, having reported the wrong use, if the file is not one. */
json_t *read_results(const arguments *args, const char *path);

#endif
