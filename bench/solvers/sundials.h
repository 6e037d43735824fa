/* What the adapters of CVODE, ARKODE and IDA share. */
#ifndef FIRK_SOLVERS_SUNDIALS_H
#define FIRK_SOLVERS_SUNDIALS_H

#include "solvers/krylov.h"

#include <sundials/sundials_linearsolver.h>

typedef struct {
    SUNMatrix A; /* NULL for GMRES */
    SUNLinearSolver solver;
} linear_solver;

/* In one step. With their default of 7, CVODE and ARKODE give up on runs that they can finish. */
enum {
    MAX_ERROR_FAILURES = 30
};

/* Makes the solver that the trial asks for. It must be closed even after a failure. */
bool open_linear_solver(linear_solver *linear, trial *t);
void close_linear_solver(linear_solver *linear, trial *t);

/* The getter of a counter, and the count to which it adds. */
typedef struct {
    int (*get)(void *memory, long *value);
    work adds_to;
} counter;

/* Adds a leg's counters, which end with a NULL getter, to the trial's work. */
void add_counters(trial *t, void *memory, const counter *counters);

/* Records a negative flag under the name that `name_of` allocates. Returns flag >= 0. */
bool flag_is_good(trial *t, int code, char *(*name_of)(long));

/* Writes the address of a library's function to *function. False if it has none of that name. */
bool find_function(void *library, const char *name, void *function);

/* IDA's adapter, for the drop-in that this library is. */
bool solve_as_ida(void *library, trial *t);
const char *objection_of_ida(const problem *p, algebra choice);

/* CVODES's likewise. It sets up and counts the forward run as CVODE's adapter does. */
bool solve_as_cvodes(void *library, trial *t);
const char *objection_of_cvodes(const problem *p, algebra choice);
int set_up_cvode(void *library, void *memory, trial *t, const linear_solver *linear);
void count_cvode_work(void *library, void *memory, trial *t);

/* For the solvers that take no mass matrix. */
const char *objection_to_mass(const problem *p, algebra choice);

#endif
