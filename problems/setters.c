/* The functions of firk/problem.h. problem_finish checks what takes more than one of them. */
#include "problem.h"

#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Reports a wrong argument under the name of the setter that got it. */
#define REQUIRE(p, holds, what) ((holds) || problem_fault(p, "%s needs %s", __func__, what))

static void *replace_array(problem *p, void *old, const void *items, long count, size_t item_size)
{
    void *copy = calloc(count + 1, item_size);

    if (!copy)
        problem_fault(p, "out of memory for %ld values", count);
    else if (count > 0)
        memcpy(copy, items, count * item_size);
    free(old);
    return copy;
}

static bool is_usable(problem *p, const char *what, SUNMatrix A)
{
    if (shape_of(A).n == 0)
        return problem_fault(p, "its %s is not a square dense, band or sparse matrix", what);

    const sunindextype line = malformed_line(A);

    return line < 0 || problem_fault(p, "its %s has a pointer or an index out of range in %s %ld",
                                     what, shape_of(A).by_columns ? "column" : "row", (long)line);
}

void firk_problem_set_start(firk_problem *p, double t0, long n, const double *y0)
{
    if (!REQUIRE(p, isfinite(t0), "a finite time") ||
        !REQUIRE(p, y0 && n > 0 && n < INT_MAX, "from 1 to 2^31 - 2 values"))
        return;
    for (long i = 0; i < n; i++)
        if (!isfinite(y0[i]))
            problem_fault(p, "its y0[%ld] is not finite", i);
    p->t0 = t0;
    p->n = (sunindextype)n;
    p->y0 = replace_array(p, p->y0, y0, n, sizeof *y0);
}

void firk_problem_set_end(firk_problem *p, double t_end)
{
    if (REQUIRE(p, isfinite(t_end), "a finite time"))
        p->t_end = t_end;
}

void firk_problem_set_rhs(firk_problem *p, firk_rhs_fn rhs)
{
    if (REQUIRE(p, rhs, "a function"))
        p->rhs = rhs;
}

void firk_problem_set_residual(firk_problem *p, firk_residual_fn residual)
{
    if (REQUIRE(p, residual, "a function"))
        p->residual = residual;
}

void firk_problem_set_slope(firk_problem *p, long n, const double *yp0)
{
    if (!REQUIRE(p, yp0 && n > 0, "a value for each unknown"))
        return;
    for (long i = 0; i < n; i++)
        (void)REQUIRE(p, isfinite(yp0[i]), "finite values");
    p->yp0 = replace_array(p, p->yp0, yp0, n, sizeof *yp0);
    p->slope_count = n;
}

void firk_problem_set_user_data(firk_problem *p, void *user_data, void (*release)(void *))
{
    if (p->release && p->user_data != user_data)
        p->release(p->user_data);
    p->user_data = user_data;
    p->release = release;
}

void firk_problem_set_summary(firk_problem *p, const char *summary)
{
    if (REQUIRE(p, summary, "text"))
        snprintf(p->summary, sizeof p->summary, "%s", summary);
}

/* One matrix may have been given as both the Jacobian and the pattern. */
static void replace_matrix(problem *p, SUNMatrix *place, SUNMatrix A)
{
    SUNMatrix old = *place;

    *place = A;
    if (old != p->state->scratch && old != p->given_pattern)
        SUNMatDestroy(old);
}

static void set_matrix(problem *p, SUNMatrix J)
{
    is_usable(p, "Jacobian", J);
    replace_matrix(p, &p->state->scratch, J);
    p->shape = shape_of(J);
}

void firk_problem_set_jacobian(firk_problem *p, SUNMatrix J, firk_jacobian_fn jacobian)
{
    set_matrix(p, J);
    p->jacobian = jacobian;
}

void firk_problem_set_residual_jacobian(firk_problem *p, SUNMatrix A,
                                        firk_residual_jacobian_fn jacobian)
{
    set_matrix(p, A);
    p->residual_jacobian = jacobian;
}

void firk_problem_set_pattern(firk_problem *p, SUNMatrix pattern)
{
    if (is_usable(p, "pattern", pattern))
        (void)REQUIRE(p, shape_of(pattern).storage == STORAGE_SPARSE, "a sparse matrix");
    replace_matrix(p, &p->given_pattern, pattern);
}

void firk_problem_set_jacobian_times(firk_problem *p, firk_jtimes_setup_fn setup,
                                     firk_jtimes_fn times)
{
    if (!REQUIRE(p, times, "a product"))
        return;
    p->times_setup = setup;
    p->times = times;
}

void firk_problem_set_preconditioner(firk_problem *p, firk_prec_setup_fn setup,
                                     firk_prec_solve_fn solve)
{
    if (!REQUIRE(p, solve, "a solve"))
        return;
    p->prec_setup = setup;
    p->prec_solve = solve;
}

void firk_problem_set_residual_preconditioner(firk_problem *p, firk_residual_setup_fn setup,
                                              firk_residual_solve_fn solve)
{
    if (!REQUIRE(p, solve, "a solve"))
        return;
    p->residual_prec_setup = setup;
    p->residual_prec_solve = solve;
}

void firk_problem_set_grid(firk_problem *p, long nx, long ny, long nz)
{
    if (REQUIRE(p, nx > 0 && ny > 0 && nz > 0, "at least one point along each axis"))
        memcpy(p->grid, (const long[]){nx, ny, nz}, sizeof p->grid);
}

void firk_problem_set_mass(firk_problem *p, SUNMatrix M)
{
    SUNMatrix given = M;

    free_rows(&p->mass);
    if (is_usable(p, "mass matrix", M) && !rows_from_matrix(&p->mass, M))
        problem_fault(p, "out of memory for its mass matrix");
    replace_matrix(p, &given, NULL);
}

void firk_problem_set_index(firk_problem *p, long n, const int *index)
{
    int highest = 1;

    if (!REQUIRE(p, index && n > 0, "a value for each unknown"))
        return;
    for (long i = 0; i < n; i++) {
        if (index[i] < 1 || index[i] > 3)
            problem_fault(p, "its index[%ld] is %d, and not 1, 2 or 3", i, index[i]);
        highest = index[i] > highest ? index[i] : highest;
    }
    free(p->index);
    p->index = highest > 1 ? replace_array(p, NULL, index, n, sizeof *index) : NULL;
    p->index_count = n;
}

void firk_problem_set_discontinuities(firk_problem *p, int count, const double *times)
{
    if (!REQUIRE(p, count == 0 || (count > 0 && times), "a list of times"))
        return;
    for (int i = 0; i < count; i++)
        (void)REQUIRE(p, isfinite(times[i]), "finite times");
    p->jumps = replace_array(p, p->jumps, times, count, sizeof *times);
    p->jump_count = count;
}

void firk_problem_set_scale(firk_problem *p, double scale)
{
    if (REQUIRE(p, isfinite(scale) && scale > 0, "a positive number"))
        p->scale = scale;
}

void firk_problem_set_fixed_atol(firk_problem *p, double atol)
{
    if (REQUIRE(p, isfinite(atol) && atol > 0, "a positive number"))
        p->fixed_atol = atol;
}

void firk_problem_set_reference(firk_problem *p, long n, const double *y, double digits)
{
    bool known = false;

    if (!REQUIRE(p, y && n > 0, "a value for each unknown") ||
        !REQUIRE(p, isfinite(digits) && digits > 0, "a positive number of digits"))
        return;
    for (long i = 0; i < n; i++) {
        (void)REQUIRE(p, !isinf(y[i]), "values that are finite or NaN");
        known |= !isnan(y[i]);
    }
    (void)REQUIRE(p, known, "at least one value that is not NaN");
    p->reference = replace_array(p, p->reference, y, n, sizeof *y);
    p->reference_count = n;
    p->reference_digits = digits;
}
