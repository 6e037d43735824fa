/* A solver with its problem and vectors, for tests that read like a user's program. */
#ifndef FIRK_TESTS_SOLVER_FIXTURE_H
#define FIRK_TESTS_SOLVER_FIXTURE_H

#include "support/testing.h"

#include <firk/firk.h>

#include <math.h>
#include <stdbool.h>

#define UNUSED __attribute__((unused))
#define LENGTH(array) ((int)(sizeof(array) / sizeof *(array)))

typedef struct run run;

/* A callback on plain arrays: f, the root functions, a Jacobian by rows, or a projection. */
typedef int (*equations)(double t, const double *y, double *out, run *r);
#define EQUATIONS(name)                                                                            \
    static int name(UNUSED double t, UNUSED const double *y, double *out, UNUSED run *r)

typedef enum {
    SERIAL,
    MANY, /* a ManyVector of two parts, which has no array; needs n >= 2 */
    THREADED,
    VECTOR_KINDS
} vector_kind;

/* The sparse kinds store the nonzeros alone, and have no spare room. */
typedef enum {
    DENSE,
    BAND,
    BY_COLUMNS,
    BY_ROWS,
    STORAGES
} storage;

typedef struct {
    equations f;
    int n;
    const double *y0; /* NULL for zeros */
    double t0;
    vector_kind kind;
} problem;

enum {
    MOST_OWNED = 32
};

/* The user data of every callback. */
struct run {
    firk_solver *solver;
    SUNContext context;
    problem problem;
    equations g, jacobian, projection;
    double rtol, atol;
    double a, b; /* parameters of the equations */
    void *data;  /* any others */

    N_Vector y;
    double t, *v; /* the last output */

    double *in, *out;
    N_Vector vectors[MOST_OWNED];
    SUNMatrix matrices[MOST_OWNED];
    SUNLinearSolver linear_solver; /* these two are freed with the run as well */
    firk_tableau *tableau;
    int vector_count, matrix_count;
};

/* Options for each family, the stiffly accurate ones first, and for each of three in each form. */
enum {
    STIFFLY_ACCURATE = 2,
    FAMILIES = 4,
    FORMS = 9
};
extern const char *const families[FAMILIES];
extern const char *const forms[FORMS];

/* `prepare` makes all but the solver. */
run *prepare(problem p);
run *start(const char *options, problem p);
void finish(run *r);

/* Objects that the run owns. NULL values are zeros; a matrix is given in full, by rows. */
N_Vector vector_of(run *r, const double *values);
SUNMatrix matrix_of(run *r, storage kind, const double *values);
SUNMatrix own_matrix(run *r, SUNMatrix A);
void fill_matrix(SUNMatrix A, int n, const double *values);
void read_vector(N_Vector v, double *values);
void write_vector(N_Vector v, const double *values);

/* The callbacks that call the run's equations. */
int call_rhs(double t, N_Vector y, N_Vector ydot, void *data);
int call_roots(double t, N_Vector y, double *g, void *data);
int call_jacobian(double t, N_Vector y, N_Vector fy, SUNMatrix J, void *data, N_Vector a,
                  N_Vector b, N_Vector c);
int call_projection(double t, N_Vector y, N_Vector correction, double tolerance, N_Vector error,
                    void *data);

void set_tolerances(run *r, double rtol, double atol);
void set_roots(run *r, int count, equations g, const int *directions);
void restart(run *r, double t0, const double *y0);
long count(const run *r, firk_count which);

/* These leave the output in r->t and r->v. */
firk_status advance(run *r, double t_out);
firk_status step(run *r, double t_toward);

void check_status(const run *r, firk_status status, firk_status wanted, const char *words,
                  const char *file, int line);

/* The call returns that status, and the message holds those words. */
#define expect(r, call, wanted, words) check_status(r, call, wanted, words, __FILE__, __LINE__)
#define ok(r, call) expect(r, call, FIRK_OK, "")
#define reach(r, t_out) ok(r, advance(r, t_out))

void check_value(const run *r, int i, double exact, double tolerances, const char *file, int line);

/* Component i of the last output is within so many tolerances of its exact value. */
#define expect_value(r, i, exact, tolerances)                                                      \
    check_value(r, i, exact, tolerances, __FILE__, __LINE__)

/* Problems that several programs use. */

/* y' = -y from 1, in each of n <= 4 components. */
problem decay(int n);
/* (sin t, cos t). */
problem oscillator(void);
/* Robertson's reactions, and their Jacobian. */
problem robertson(void);
int robertson_jacobian(double t, const double *y, double *out, run *r);
/* The same with 0 = y1 + y2 + y3 - 1 as the third equation. */
problem robertson_dae(void);
extern const double robertson_mass[9];
/* Linear finite elements for u_t = u_xx on (0, 1). The mass is the run's first matrix. */
run *start_heat(const char *options, int n);
double heat_solution(int n, double t, int i);

/* The storages, then an operator on serial vectors and one on a ManyVector. */
enum {
    OPERATOR = STORAGES,
    OPERATOR_ON_MANY,
    MASS_KINDS
};

/* Any problem with a mass of that kind, given in full by rows and borrowed as r->data. */
run *start_with_mass(const char *options, problem p, int kind, const double *M, int singular);

#endif
