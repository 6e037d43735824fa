#include "problem.h"

#include "builtin.h"
#include "callbacks.h"
#include "jacobian.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

/* All that double precision holds. */
static const double max_digits = 16;

problem *problem_begin(const char *name)
{
    problem *p = malloc(sizeof *p);

    if (!p)
        return NULL;
    *p = (problem){.summary = "your problem",
                   .context = problem_context(),
                   .state = calloc(1, sizeof *p->state),
                   .t_end = NAN,
                   .earliest = -INFINITY,
                   .latest = INFINITY,
                   .scale = 1,
                   .reference_origin = "given"};
    snprintf(p->name, sizeof p->name, "%s", name);
    if (p->context && p->state)
        return p;
    problem_destroy(p);
    return NULL;
}

bool problem_fault(const problem *p, const char *format, ...)
{
    va_list values;

    if (*p->state->fault)
        return false;
    va_start(values, format);
    vsnprintf(p->state->fault, sizeof p->state->fault, format, values);
    va_end(values);
    return false;
}

static bool is_complete(const problem *p)
{
    const char *lacking = !p->y0 ? "start" : isnan(p->t_end) ? "end" : NULL;

    if (lacking)
        return problem_fault(p, "it does not call firk_problem_set_%s", lacking);
    if (!p->rhs && !p->residual)
        return problem_fault(p,
                             "it calls neither firk_problem_set_rhs nor firk_problem_set_residual");
    if (!p->rhs && (p->jacobian || p->times || p->prec_solve || problem_has_mass(p)))
        return problem_fault(p, "it has a Jacobian callback, product, preconditioner or mass "
                                "matrix for f, and no f; a residual has setters of its own");
    if (!p->residual && (p->residual_jacobian || p->residual_prec_solve || p->yp0))
        return problem_fault(
            p,
            "it has a Jacobian callback, preconditioner or slope for a residual, and no residual");
    return p->t_end > p->t0 ||
           problem_fault(p, "its end, %g, is not after its start, %g", p->t_end, p->t0);
}

/* `size` is 0 for what was not given. */
static bool has_size(const problem *p, const char *what, long size)
{
    return size == 0 || size == p->n ||
           problem_fault(p, "its %s has size %ld, and it has %ld unknowns", what, size, (long)p->n);
}

static bool sizes_agree(const problem *p)
{
    const double points = (double)p->grid[0] * (double)p->grid[1] * (double)p->grid[2];

    if (points > 0 && fmod((double)p->n, points) != 0)
        return problem_fault(p, "its %ld unknowns are no multiple of the %.0f points of its grid",
                             (long)p->n, points);
    return has_size(p, "Jacobian", p->shape.n) && has_size(p, "mass matrix", p->mass.n) &&
           has_size(p, "pattern", p->given_pattern ? shape_of(p->given_pattern).n : 0) &&
           has_size(p, "slope", p->slope_count) && has_size(p, "index", p->index_count) &&
           has_size(p, "reference", p->reference_count);
}

static int rising(const void *a, const void *b)
{
    const double x = *(const double *)a, y = *(const double *)b;

    return (x > y) - (x < y);
}

static void sort_jumps(problem *p)
{
    int kept = 0;

    if (p->jumps)
        qsort(p->jumps, p->jump_count, sizeof *p->jumps, rising);
    for (int i = 0; p->jumps && i < p->jump_count; i++)
        if (p->jumps[i] > (kept ? p->jumps[kept - 1] : p->t0) && p->jumps[i] < p->t_end)
            p->jumps[kept++] = p->jumps[i];
    p->jump_count = kept;
}

problem *problem_finish(problem *p, char *message, size_t size)
{
    if (!*p->state->fault && is_complete(p) && sizes_agree(p) && settle_pattern(p) &&
        (!p->residual || p->yp0 || find_slope(p))) {
        sort_jumps(p);
        return p;
    }
    snprintf(message, size, "%s: %s", p->name, p->state->fault);
    problem_destroy(p);
    return NULL;
}

void problem_destroy(problem *p)
{
    if (!p)
        return;
    if (p->release)
        p->release(p->user_data);
    if (p->state) {
        drop_given_pattern(p);
        SUNMatDestroy(p->state->scratch);
        free_groups(p->state->groups);
    }
    free_rows(&p->pattern);
    free_rows(&p->mass);
    SUNContext_Free(&p->context);
    free(p->state);
    free(p->y0);
    free(p->yp0);
    free(p->index);
    free(p->jumps);
    free(p->reference);
    free(p);
}

bool problem_has_mass(const problem *p)
{
    return p->mass.n > 0;
}

bool problem_has_pattern(const problem *p)
{
    return p->pattern.n > 0;
}

double problem_memory_limit(void)
{
    const double installed = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    struct rlimit limit;

    if (getrlimit(RLIMIT_AS, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY)
        return installed;
    return fmin(installed, (double)limit.rlim_cur);
}

double problem_atol(const problem *p, double rtol)
{
    return p->fixed_atol > 0 ? p->fixed_atol : p->scale * rtol;
}

bool problem_has_cost(const problem *p)
{
    return p->derivatives && p->derivatives->add_cost;
}

size_t problem_result_count(const problem *p)
{
    if (!p->derivatives)
        return (size_t)p->n;
    return (size_t)p->parameter_count * (size_t)(problem_has_cost(p) ? 1 : p->n);
}

void problem_keep_sensitivity(const problem *p, int k, const double *s, double *results)
{
    for (sunindextype i = 0; i < p->n; i++)
        results[(size_t)k * (size_t)p->n + (size_t)i] = p->parameters[k] * s[i];
}

double problem_digits(const problem *p, const double *y)
{
    const size_t count = problem_result_count(p);
    double worst = pow(10, -max_digits), scale = problem_has_cost(p) ? 0 : p->scale;

    if (!p->reference)
        return NAN;
    for (size_t i = 0; problem_has_cost(p) && i < count; i++)
        scale = fmax(scale, fabs(p->reference[i]));
    for (size_t i = 0; i < count; i++) {
        const double exact = p->reference[i];

        if (!isfinite(y[i]))
            return -INFINITY;
        if (!isnan(exact))
            worst = fmax(worst, fabs(y[i] - exact) / (scale + fabs(exact)));
    }
    return -log10(worst);
}

int problem_legs(const problem *p)
{
    return p->jump_count + 1;
}

double problem_enter_leg(problem *p, int leg)
{
    const bool last = leg == p->jump_count;

    p->earliest = leg > 0 ? nextafter(p->jumps[leg - 1], INFINITY) : -INFINITY;
    p->latest = last ? INFINITY : nextafter(p->jumps[leg], -INFINITY);
    return last ? p->t_end : p->jumps[leg];
}
