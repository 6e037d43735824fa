/*
 * A user's library. m y' = m (A (y - g) + g') on a chain has the solution g_i = sin(t + i), plus a
 * ramp from a jump of f on where m = 1. It starts at t = 2.
 */
#include "chain.h"

#include <firk/problem.h>

#include <nvector/nvector_serial.h>
#include <sunmatrix/sunmatrix_band.h>
#include <sunmatrix/sunmatrix_dense.h>
#include <sunmatrix/sunmatrix_sparse.h>

#include <math.h>
#include <stdbool.h>
#include <stdlib.h>

enum {
    N = 12
};

static const double start = 2, jump = 3, end = 4;
static const double below = 300, diagonal = -500, above = 100;

typedef struct {
    long form;
    double m, ramp;
} chain;

static double path(const chain *c, double t, int i)
{
    return sin(t + i) + c->ramp * fmax(t - jump, 0);
}

/* Not static, and named as something inside the command is. */
double hires(int i, int j);
double hires(int i, int j)
{
    return j == i ? diagonal : j == i - 1 ? below : j == i + 1 ? above : 0;
}

static int rhs(double t, N_Vector y, N_Vector f, void *data)
{
    const chain *c = data;

    for (int i = 0; i < N; i++) {
        double sum = cos(t + i) + c->ramp * (t >= jump);

        for (int j = i - (i > 0); j <= i + (i < N - 1); j++)
            sum += hires(i, j) * (NV_Ith_S(y, j) - path(c, t, j));
        NV_Ith_S(f, i) = c->m * sum;
    }
    return t < start ? -1 : 0;
}

/* With its indices in falling order. */
static void fill_sparse(SUNMatrix A, double m, int reach)
{
    int count = 0;

    for (int line = 0; line < N; line++) {
        for (int other = N - 1; other >= 0; other--)
            if (abs(other - line) <= reach) {
                SM_INDEXVALS_S(A)[count] = other;
                SM_DATA_S(A)
                [count++] =
                    m * (SM_SPARSETYPE_S(A) == CSR_MAT ? hires(line, other) : hires(other, line));
            }
        SM_INDEXPTRS_S(A)[line + 1] = count;
    }
}

static int jacobian(double t, N_Vector y, N_Vector f, SUNMatrix J, void *data, N_Vector tmp1,
                    N_Vector tmp2, N_Vector tmp3)
{
    const chain *c = data;

    /* Whichever solver calls, these are to be had. */
    rhs(t, y, tmp1, data);
    N_VLinearSum(1, tmp1, -1, f, tmp2);
    N_VAbs(tmp2, tmp3);
    if (N_VMaxNorm(tmp3) > 1e-6)
        return -1;
    if (c->form >= BY_ROWS)
        fill_sparse(J, c->m, c->form < GROWING_WITH_PATTERN || t > start);
    for (int i = 0; c->form < BY_ROWS && i < N; i++)
        for (int j = i - (i > 0); j <= i + (i < N - 1); j++)
            *(c->form == DENSE ? &SM_ELEMENT_D(J, i, j) : &SM_ELEMENT_B(J, i, j)) =
                c->m * hires(i, j);
    return 0;
}

static int times(N_Vector v, N_Vector Jv, double t, N_Vector y, N_Vector f, void *data,
                 N_Vector tmp)
{
    const chain *c = data;

    (void)t, (void)y, (void)f, (void)tmp;
    N_VConst(0, Jv);
    for (int i = 0; i < N; i++)
        for (int j = i - (i > 0); j <= i + (i < N - 1); j++)
            NV_Ith_S(Jv, i) += c->m * hires(i, j) * NV_Ith_S(v, j);
    return 0;
}

static int jacobi(double t, N_Vector y, N_Vector f, N_Vector r, N_Vector z, double gamma,
                  double delta, int side, void *data)
{
    const chain *c = data;

    (void)t, (void)y, (void)f, (void)delta, (void)side;
    N_VScale(1 / (c->m * (1 - gamma * diagonal)), r, z);
    return 0;
}

/* f - m y', whose Jacobian is J - cj m. */
static int residual(double t, N_Vector y, N_Vector yp, N_Vector r, void *data)
{
    const int code = rhs(t, y, r, data);

    N_VLinearSum(1, r, -((const chain *)data)->m, yp, r);
    return code;
}

static int residual_jacobian(double t, double cj, N_Vector y, N_Vector yp, N_Vector r, SUNMatrix A,
                             void *data, N_Vector tmp1, N_Vector tmp2, N_Vector tmp3)
{
    const chain *c = data;

    N_VLinearSum(1, r, c->m, yp, tmp3);

    const int code = jacobian(t, y, tmp3, A, data, tmp1, tmp2, tmp3);

    for (int i = 0; c->form < BY_ROWS && i < N; i++)
        *(c->form == DENSE ? &SM_ELEMENT_D(A, i, i) : &SM_ELEMENT_B(A, i, i)) -= cj * c->m;
    for (int i = 0; c->form >= BY_ROWS && i < N; i++)
        for (sunindextype k = SM_INDEXPTRS_S(A)[i]; k < SM_INDEXPTRS_S(A)[i + 1]; k++)
            SM_DATA_S(A)[k] -= SM_INDEXVALS_S(A)[k] == i ? cj * c->m : 0;
    return code;
}

static int residual_jacobi(double t, N_Vector y, N_Vector yp, N_Vector r, N_Vector b, N_Vector z,
                           double cj, double delta, void *data)
{
    (void)t, (void)y, (void)yp, (void)r, (void)delta;
    N_VScale(1 / (((const chain *)data)->m * (diagonal - cj)), b, z);
    return 0;
}

static SUNMatrix new_sparse(int type, SUNContext context)
{
    return SUNSparseMatrix(N, N, 3 * N, type, context);
}

static void give_jacobian(firk_problem *p, long form, bool as_residual, SUNContext context)
{
    SUNMatrix J = NULL;

    if (form == PATTERN_ALONE || form == GROWING_WITH_PATTERN) {
        SUNMatrix pattern = new_sparse(CSC_MAT, context);

        fill_sparse(pattern, 0, 1);
        firk_problem_set_pattern(p, pattern);
    }
    if (form == DENSE)
        J = SUNDenseMatrix(N, N, context);
    else if (form == BAND || form == BAND_ALONE)
        J = SUNBandMatrix(N, 1, 2, context);
    else if (form != NO_JACOBIAN && form != PATTERN_ALONE)
        J = new_sparse(form == BY_COLUMNS ? CSC_MAT : CSR_MAT, context);
    if (J && as_residual)
        firk_problem_set_residual_jacobian(p, J, form == BAND_ALONE ? NULL : residual_jacobian);
    else if (J)
        firk_problem_set_jacobian(p, J, form == BAND_ALONE ? NULL : jacobian);
}

static void give_mass(firk_problem *p, int n, double m, SUNContext context)
{
    SUNMatrix M = SUNDenseMatrix(n, n, context);

    for (int i = 0; i < n; i++)
        SM_ELEMENT_D(M, i, i) = m;
    firk_problem_set_mass(p, M);
}

static void give_bad_indices(firk_problem *p, SUNContext context)
{
    SUNMatrix pattern = new_sparse(CSR_MAT, context);

    fill_sparse(pattern, 0, 0);
    SM_INDEXVALS_S(pattern)[7] = N;
    firk_problem_set_pattern(p, pattern);
}

static int define(firk_problem *p, long size, SUNContext context)
{
    const long fault = size / 100 * 100;
    const int with_mass = size % 100 >= WITH_MASS, as_residual = size % 100 >= AS_RESIDUAL;
    chain *c = malloc(sizeof *c);
    double y0[N], y_end[N];

    if (!c)
        return 1;
    *c = (chain){size % 10, with_mass ? 0.01 : 1, !with_mass};
    for (int i = 0; i < N; i++) {
        y0[i] = fault == NAN_START && i == 5 ? NAN : path(c, start, i);
        y_end[i] = i == 3 ? NAN : path(c, end, i);
    }
    firk_problem_set_user_data(p, c, free);
    firk_problem_set_start(p, start, N, y0);
    if (fault != NO_END)
        firk_problem_set_end(p, end);
    give_jacobian(p, size % 10, as_residual && fault != MIXED_FORMS, context);
    if (as_residual) {
        firk_problem_set_residual(p, residual);
        firk_problem_set_residual_preconditioner(p, NULL, residual_jacobi);
    } else {
        firk_problem_set_rhs(p, rhs);
        firk_problem_set_jacobian_times(p, NULL, times);
        firk_problem_set_preconditioner(p, NULL, jacobi);
    }
    firk_problem_set_grid(p, fault == ODD_GRID ? 5 : N, 1, 1);
    firk_problem_set_scale(p, fault == BAD_SCALE ? -1 : 1);
    firk_problem_set_reference(p, N, y_end, 14);
    if (with_mass && !as_residual)
        give_mass(p, fault == SMALL_MASS ? N - 1 : N, 0.01, context);
    if (!with_mass)
        firk_problem_set_discontinuities(p, 4, (const double[]){9, jump, 1, jump});
    if (fault == BAD_INDICES)
        give_bad_indices(p, context);
    return fault == DECLINES ? 7 : 0;
}

FIRK_PROBLEM(define);
