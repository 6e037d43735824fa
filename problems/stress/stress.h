/*
 * Seeded families of sharply nonlinear problems M y' = f(t, y), whose truth needs no solver.
 * docs/stress.md describes them.
 */
#ifndef FIRK_PROBLEMS_STRESS_STRESS_H
#define FIRK_PROBLEMS_STRESS_STRESS_H

#include "problems/builtin.h"

enum {
    STRESS_MAX_UNKNOWNS = 100,
    STRESS_MAX_PARAMETERS = 8,
    STRESS_WRONG = 1000 /* an answer is wrong if it is more tolerances off than this */
};

typedef struct stress_case stress_case;

typedef enum {
    DRAW_LOG, /* log-uniform */
    DRAW_UNIFORM,
    DRAW_WHOLE,    /* each whole number alike */
    DRAW_COUNT,    /* log-uniform, rounded down */
    DRAW_FROM_RTOL /* log-uniform, from `low` times rtol */
} stress_draw;

typedef struct {
    const char *name; /* NULL ends a list */
    double low, high;
    stress_draw draw;
} stress_parameter;

/* What is known of one component at one time. */
typedef struct {
    double value;     /* NaN if unknown */
    double amplitude; /* if larger, it stands for |value| in the tolerance */
    double low, high; /* bounds, which may be infinite */
} stress_truth;

typedef double stress_row[STRESS_MAX_UNKNOWNS];

/* A family is written in units of its own. The case scales them. */
typedef struct {
    const char *name;
    bool held_out;
    bool algebraic; /* M is singular, or there is a law */
    bool rescaled;  /* the units of time and state are drawn too */
    stress_parameter parameters[STRESS_MAX_PARAMETERS + 1];

    /* Sets the fields of the case that are marked so, from its parameters. */
    void (*prepare)(stress_case *c);
    void (*rhs)(const stress_case *c, double t, const double *y, double *f);
    /* J arrives zeroed within the band. */
    void (*jacobian)(const stress_case *c, double t, const double *y, stress_row *J);

    /* If not NULL, the solvers get law(y_i, y_i') = law(y_i, rhs_i). It rises with the rate. */
    double (*law)(const stress_case *c, int i, double y, double rate);

    /* One of these two. `truth` arrives knowing nothing. */
    void (*truth)(const stress_case *c, double t, stress_truth *truth);
    /* A manufactured solution g: the case starts on it, and adds M g' - rhs(t, g) to rhs. */
    void (*path)(const stress_case *c, double t, double *g, double *slope);
} stress_family;

struct stress_case {
    problem_kind kind; /* for problem_create; the case must then stay where it is */
    const stress_family *family;
    long seed;
    double rtol, atol;
    int outputs; /* evenly spaced */
    bool analytic_jacobian;
    double time_unit, state_unit;
    double parameter[STRESS_MAX_PARAMETERS];

    /* Set by `prepare`, in the family's units. */
    int n;
    int band; /* the Jacobian's half-bandwidth; 0 means dense */
    double t_end;
    double y0[STRESS_MAX_UNKNOWNS];
    bool algebraic[STRESS_MAX_UNKNOWNS]; /* M is diagonal, with 0 here and 1 elsewhere */
    int index[STRESS_MAX_UNKNOWNS];      /* arrives as 1 */
};

/* Ends with NULL. */
extern const stress_family *const stress_families[];

/* Whether a case is among those that are kept for judging a finished design. */
bool stress_is_held_out(const stress_family *family, long seed);

/* A pure function of its arguments. rtol is log-uniform between the two given. */
void stress_draw_case(stress_case *c, const stress_family *family, long seed, double tightest,
                      double loosest);

/* The time of output k, from 1 to c->outputs. */
double stress_output_time(const stress_case *c, int k);

/* What is known of each component at t, in the case's units. `truth` has room for any case. */
void stress_find_truth(const stress_case *c, double t, stress_truth *truth);

/* How many tolerances the worst component of y is off; infinite for one that is not finite. */
double stress_error(const stress_case *c, double t, const double *y, int *component);

#endif
