#include "solver/user_solvers.h"

#include <sunlinsol/sunlinsol_band.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunlinsol/sunlinsol_klu.h>
#include <sunlinsol/sunlinsol_spbcgs.h>
#include <sunlinsol/sunlinsol_spfgmr.h>
#include <sunlinsol/sunlinsol_spgmr.h>
#include <sunlinsol/sunlinsol_sptfqmr.h>
#include <sunmatrix/sunmatrix_dense.h>

enum {
    LARGEST = 4,
    SWEEPS = 12
};

/* The Gauss-Seidel method for W x = b, with W by rows. */
static void sweep(int n, const double *W, N_Vector x, N_Vector b)
{
    double right[LARGEST], v[LARGEST] = {0};

    read_vector(b, right);
    for (int k = 0; k < SWEEPS * n; k++) {
        const int i = k % n;
        double residual = right[i];

        for (int j = 0; j < n; j++)
            residual -= W[i * n + j] * v[j];
        v[i] += residual / W[i * n + i];
    }
    write_vector(x, v);
}

static int solve_with_matrix(SUNLinearSolver solver, SUNMatrix A, N_Vector x, N_Vector b,
                             UNUSED double tolerance)
{
    const int n = ((run *)solver->content)->problem.n;
    double W[LARGEST * LARGEST];

    for (int k = 0; k < n * n; k++)
        W[k] = SM_ELEMENT_D(A, k / n, k % n);
    sweep(n, W, x, b);
    return 0;
}

/* Forms its own matrix, at the point and gamma that the integrator lends. */
static int solve_embedded(SUNLinearSolver solver, UNUSED SUNMatrix A, N_Vector x, N_Vector b,
                          UNUSED double tolerance)
{
    run *r = solver->content;
    const int n = r->problem.n;
    double t = 0, gamma = 0, y[LARGEST], W[LARGEST * LARGEST];
    N_Vector point = NULL;

    if (firk_get_linearization(r->solver, &t, &point, NULL, &gamma) != FIRK_OK)
        return -1;
    read_vector(point, y);
    r->jacobian(t, y, W, r);
    for (int k = 0; k < n * n; k++)
        W[k] = (k / n == k % n) - gamma * W[k];
    sweep(n, W, x, b);
    return 0;
}

static SUNLinearSolver_Type type_of(SUNLinearSolver solver)
{
    return solver->ops->solve == solve_embedded ? SUNLINEARSOLVER_MATRIX_EMBEDDED
                                                : SUNLINEARSOLVER_MATRIX_ITERATIVE;
}

static int release(SUNLinearSolver solver)
{
    SUNLinSolFreeEmpty(solver);
    return 0;
}

static SUNLinearSolver custom_solver(run *r, bool embedded)
{
    SUNLinearSolver solver = SUNLinSolNewEmpty(r->context);

    solver->content = r;
    solver->ops->gettype = type_of;
    solver->ops->solve = embedded ? solve_embedded : solve_with_matrix;
    solver->ops->free = release;
    return solver;
}

SUNLinearSolver user_solver(run *r, solver_kind kind)
{
    switch (kind) {
    case NO_SOLVER:
        return NULL;
    case USER_DENSE:
        return SUNLinSol_Dense(r->y, r->matrices[0], r->context);
    case USER_BAND:
        return SUNLinSol_Band(r->y, r->matrices[0], r->context);
    case USER_KLU:
        return SUNLinSol_KLU(r->y, r->matrices[0], r->context);
    case USER_GMRES:
        return SUNLinSol_SPGMR(r->y, SUN_PREC_LEFT, 0, r->context);
    case USER_FGMRES:
        return SUNLinSol_SPFGMR(r->y, SUN_PREC_RIGHT, 0, r->context);
    case USER_BICGSTAB:
        return SUNLinSol_SPBCGS(r->y, SUN_PREC_RIGHT, 0, r->context);
    case USER_TFQMR:
        return SUNLinSol_SPTFQMR(r->y, SUN_PREC_LEFT, 0, r->context);
    default:
        return custom_solver(r, kind == USER_EMBEDDED);
    }
}
