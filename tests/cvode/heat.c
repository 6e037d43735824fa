#include "heat.h"

#include "support/context.h"

#include <sunlinsol/sunlinsol_band.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunlinsol/sunlinsol_klu.h>

double conductivity = 100;
long uses;
static double last_t, last_size; /* of the latest call of f */

void apply_L(const double *v, double offset, double *out)
{
    for (int i = 0; i < N; i++)
        out[i] = conductivity * ((i > 0 ? v[i - 1] - offset : 0) - 2 * (v[i] - offset) +
                                 (i < N - 1 ? v[i + 1] - offset : 0));
}

int heat(double t, N_Vector y, N_Vector ydot, void *data)
{
    ((program *)data)->calls++;
    last_t = t;
    last_size = N_VL1Norm(y);
    apply_L(N_VGetArrayPointer(y), cos(t), N_VGetArrayPointer(ydot));
    N_VAddConst(ydot, -sin(t), ydot);
    return 0;
}

void expect_f_at(double t, N_Vector y)
{
    ck_assert(t == last_t && N_VL1Norm(y) == last_size);
}

void fill(SUNMatrix A, double one, double scale)
{
    sunindextype stored = 0;

    SUNMatZero(A);
    for (int j = 0; j < N; j++)
        for (int i = j > 0 ? j - 1 : 0; i <= j + 1 && i < N; i++) {
            const double value = i == j ? one - 2 * conductivity * scale : conductivity * scale;

            if (SUNMatGetID(A) == SUNMATRIX_DENSE) {
                SM_ELEMENT_D(A, i, j) = value;
            } else if (SUNMatGetID(A) == SUNMATRIX_BAND) {
                SM_ELEMENT_B(A, i, j) = value;
            } else {
                SM_INDEXVALS_S(A)[stored] = i;
                SM_DATA_S(A)[stored++] = value;
                SM_INDEXPTRS_S(A)[j + 1] = stored;
            }
        }
}

int jacobian(double t, N_Vector y, N_Vector fy, SUNMatrix J, void *data, N_Vector tmp1,
             N_Vector tmp2, N_Vector tmp3)
{
    const program *p = data;

    uses++;
    expect_f_at(t, y);
    ck_assert_ptr_eq(J, p->A);
    ck_assert_double_gt(real(p, CVodeGetCurrentStep), 0);
    OK(CVodeGetErrWeights(p->mem, tmp1));
    ck_assert_double_ge(N_VMin(tmp1), 0.9e6);
    fill(J, 0, 1);
    return 0;
}

program *start_heat(int lmm)
{
    program *p = start_bare(lmm, heat, 0, N, NULL);

    uses = 0;
    OK(CVodeSStolerances(p->mem, 1e-6, 1e-9));
    return p;
}

void solve_heat(program *p, long max_steps)
{
    expect(p, 0.5, cos(0.5));
    expect(p, 1, cos(1));
    for (int i = 0; i < N; i++)
        ck_assert_double_eq_tol(AT(p->y, i), cos(1), 1e-5);
    ck_assert_int_le(count(p, CVodeGetNumSteps), max_steps);
}

int never_solve(SUNLinearSolver S, SUNMatrix A, N_Vector x, N_Vector b, double tolerance)
{
    return -1;
}

void attach_direct(program *p, int storage)
{
    SUNContext context = test_context();
    SUNMatrix A = storage == 0 ? SUNDenseMatrix(N, N, context)
                  : storage == 1
                      ? SUNBandMatrix(N, 1, 1, context)
                      : SUNSparseMatrix(N, N, 3 * N, storage == 2 ? CSC_MAT : CSR_MAT, context);

    attach(p,
           (storage == 0   ? SUNLinSol_Dense
            : storage == 1 ? SUNLinSol_Band
                           : SUNLinSol_KLU)(p->y, A, context),
           A);
}
