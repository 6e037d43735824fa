#include "sweep/cache.h"
#include "sweep/sweep.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A peer may achieve two digits fewer than its tolerance, and the reference needs one to spare. */
static const double extra_rungs = 3.5, spare_digits = 1;
static const double tightest = 1e-13;

/* A tight run may take this many times the limit of an ordinary one. */
static const double patience = 5;

/* In order of preference. On a grid, GMRES reaches a tight tolerance far sooner than KLU. */
static const char *const dense_peers[] = {"radau5", "cvode", "ida", NULL};
static const char *const sparse_peers[] = {"cvode:gmres", "ida:gmres", "ida", NULL};
static const char *const derivative_peers[] = {"cvodes:gmres", "cvodes", NULL};

static bool solve_tightly(const problem *p, const char *label, double rtol, timing rules, double *y)
{
    char message[MESSAGE_SIZE];
    solver_spec spec;

    return parse_solver(label, &spec, message, sizeof message) && !solver_missing(&spec) &&
           !solver_objection(&spec, p) && measure(p, &spec, rtol, rules, y).outcome == RUN_OK;
}

/* Sets the digits to which the best peer agrees with p->reference, and returns its label. */
static const char *confirm(problem *p, double digits, double rtol, timing rules, double *y)
{
    const char *const *peer = p->shape.storage == STORAGE_SPARSE ? sparse_peers : dense_peers;
    const char *witness = NULL;

    if (p->derivatives)
        peer = derivative_peers + (p->shape.storage != STORAGE_SPARSE);
    p->reference_digits = 0;
    for (; *peer && p->reference_digits < digits + spare_digits; peer++)
        if (solve_tightly(p, *peer, rtol, rules, y) && problem_digits(p, y) > p->reference_digits) {
            p->reference_digits = problem_digits(p, y);
            witness = *peer;
        }
    return witness;
}

void find_reference(problem *p, double digits, timing rules, char source[MESSAGE_SIZE])
{
    const double rtol = fmax(pow(10, -ceil(digits + extra_rungs)), tightest);

    if (load_cached_reference(p, rtol, source))
        return;

    const bool costly_factors = p->shape.storage == STORAGE_SPARSE && !p->residual &&
                                (p->grid[2] > 1 || p->n > MANY_UNKNOWNS);
    const char *own = costly_factors ? "firk:gmres" : "firk";
    double *ours = malloc(problem_result_count(p) * sizeof *ours);
    double *theirs = malloc(problem_result_count(p) * sizeof *theirs);
    const char *witness = NULL;

    rules.time_limit *= patience;
    if (ours && theirs && solve_tightly(p, own, rtol, rules, ours)) {
        p->reference = ours;
        witness = confirm(p, digits, rtol, rules, theirs);
    }
    if (witness) {
        snprintf(source, MESSAGE_SIZE, "%s and %s agreeing at rtol %g", own, witness, rtol);
        cache_reference(p, rtol, source);
    } else {
        snprintf(source, MESSAGE_SIZE, "none, as %s at rtol %g",
                 p->reference ? "no peer confirmed firk's run" : "firk did not finish", rtol);
        p->reference = NULL;
        free(ours);
    }
    free(theirs);
}
