/* The little that the examples share: they stop at the first failure and check their own result. */
#ifndef EXAMPLE_H
#define EXAMPLE_H

#include <firk/firk.h>

#include <stdio.h>
#include <stdlib.h>

#ifndef SUN_COMM_NULL /* SUNDIALS 6 */
#define SUN_COMM_NULL NULL
#endif

/* Ends the program if a call on `solver` fails. Otherwise gives the call's status. */
#define CHECK(solver, call) exit_on_failure(&(solver), call)

static inline firk_status exit_on_failure(firk_solver **solver, firk_status status)
{
    if (status < 0) {
        fprintf(stderr, "%s: %s\n", firk_status_name(status), firk_message(*solver));
        exit(EXIT_FAILURE);
    }
    return status;
}

/* Prints the work and the error. Returns the program's exit status. */
static inline int report(const firk_solver *solver, const char *what, double error, double bound)
{
    printf("%ld steps, %ld calls of f, %ld set-ups of the Newton matrix\n",
           firk_get_count(solver, FIRK_STEPS), firk_get_count(solver, FIRK_RHS_EVALS),
           firk_get_count(solver, FIRK_LINEAR_SETUPS));
    printf("%s: %.2e (allowed: %.1e)\n", what, error, bound);
    return error <= bound ? EXIT_SUCCESS : EXIT_FAILURE;
}

#endif
