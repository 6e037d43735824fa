/*
 * A reaction front crosses a square: u_t = Lap u + u^2 (1 - u), by five-point differences.
 * The Jacobian is sparse, filled by rows in a callback, and factored by KLU.
 */
#include "example.h"

#include <nvector/nvector_serial.h>
#include <sunmatrix/sunmatrix_sparse.h>

#include <math.h>

enum {
    N = 48 /* interior points in each direction */
};

static const double dx = 15.0 / (N + 1);

/* This travelling wave solves the PDE, and gives the initial and boundary values. */
static double front(int i, int j, double t)
{
    return 1 / (1 + exp(((i + j + 2) * dx - t) / 2 - 3));
}

static int inside(int i, int j)
{
    return i >= 0 && i < N && j >= 0 && j < N;
}

static double value(const double *u, int i, int j, double t)
{
    return inside(i, j) ? u[j * N + i] : front(i, j, t);
}

static int rhs(double t, N_Vector y, N_Vector ydot, void *user_data)
{
    const double *u = N_VGetArrayPointer(y);
    double *f = N_VGetArrayPointer(ydot);

    for (int j = 0; j < N; j++) {
        for (int i = 0; i < N; i++) {
            const double c = u[j * N + i];
            const double around = value(u, i - 1, j, t) + value(u, i + 1, j, t) +
                                  value(u, i, j - 1, t) + value(u, i, j + 1, t);

            f[j * N + i] = (around - 4 * c) / (dx * dx) + c * c * (1 - c);
        }
    }
    return 0;
}

static int jacobian(double t, N_Vector y, N_Vector fy, SUNMatrix J, void *user_data, N_Vector tmp1,
                    N_Vector tmp2, N_Vector tmp3)
{
    static const int di[] = {0, -1, 0, 1, 0}, dj[] = {-1, 0, 0, 0, 1};
    const double *u = N_VGetArrayPointer(y);
    sunindextype *row_start = SUNSparseMatrix_IndexPointers(J);
    sunindextype *column = SUNSparseMatrix_IndexValues(J);
    double *entry = SUNSparseMatrix_Data(J);
    sunindextype count = 0;

    row_start[0] = 0;
    for (int row = 0; row < N * N; row++) {
        const double diagonal = -4 / (dx * dx) + u[row] * (2 - 3 * u[row]);

        for (int k = 0; k < 5; k++) {
            const int i = row % N + di[k], j = row / N + dj[k];

            if (inside(i, j)) {
                column[count] = j * N + i;
                entry[count++] = j * N + i == row ? diagonal : 1 / (dx * dx);
            }
        }
        row_start[row + 1] = count;
    }
    return 0;
}

int main(void)
{
    const double t_end = 12;
    SUNContext context;
    firk_solver *solver;

    SUNContext_Create(SUN_COMM_NULL, &context);
    N_Vector y = N_VNew_Serial(N * N, context);
    SUNMatrix J = SUNSparseMatrix(N * N, N * N, 5 * N * N, CSR_MAT, context);
    double *u = N_VGetArrayPointer(y);
    for (int k = 0; k < N * N; k++)
        u[k] = front(k % N, k / N, 0);

    CHECK(solver, firk_create(&solver, rhs, NULL, 0, y));
    CHECK(solver, firk_set_tolerances(solver, 1e-6, 1e-6));
    CHECK(solver, firk_set_jacobian(solver, J, jacobian));
    CHECK(solver, firk_set_options(solver, "linear=klu"));
    CHECK(solver, firk_advance(solver, t_end, y, NULL));

    double error = 0;
    for (int k = 0; k < N * N; k++)
        error = fmax(error, fabs(u[k] - front(k % N, k / N, t_end)));
    /* What remains is the grid's own error, of second order. */
    const int result = report(solver, "distance from the PDE's solution", error, 0.01 * dx * dx);

    firk_destroy(solver);
    SUNMatDestroy(J);
    N_VDestroy(y);
    SUNContext_Free(&context);
    return result;
}
