/* firk bench --suite stress: counts wrong successes and failures on the stress families. */
#ifndef FIRK_STRESS_STRESS_H
#define FIRK_STRESS_STRESS_H

#include "problems/stress/stress.h"
#include "solvers/solver.h"

enum {
    MAX_STRESS_SOLVERS = 32,
    MAX_STRESS_FAMILIES = 64
};

typedef enum {
    PART_ALL,
    PART_TUNING,
    PART_HELD_OUT
} stress_part;

typedef enum {
    PEERS_DEFAULT,
    PEERS_FRESH, /* CVODE takes a new Jacobian in every step */
    PEERS_NONE
} stress_peers;

extern const char *const stress_part_names[];

typedef struct {
    char label[LABEL_SIZE];
    solver_spec spec;
    bool needs_regular_mass; /* it is Gauss's method */
} stress_solver;

typedef struct {
    const stress_family *families[MAX_STRESS_FAMILIES];
    int family_count;
    stress_solver solvers[MAX_STRESS_SOLVERS];
    int solver_count;
    stress_peers peers;
    stress_part part;
    long first_seed, seeds;
    double tightest, loosest; /* rtol */
    long max_steps;
    bool list_faults, list_all; /* which runs are listed one by one */
} stress_plan;

/* Whether --suite names this suite. */
bool stress_is_chosen(const arguments *args);

/* Returns false after wrong use, which includes a flag that only the other suites take. */
bool read_stress_plan(const arguments *args, stress_plan *plan);

/* Returns false, having reported it, if a flag is given that only this suite takes. */
bool lacks_stress_flags(const arguments *args);

/* The tree that docs/stress.md describes, or NULL without memory. */
json_t *run_stress_plan(const stress_plan *plan);

void print_stress_report(const json_t *results);

#endif
