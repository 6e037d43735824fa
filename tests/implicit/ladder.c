#include "implicit/ladder.h"

#include <nvector/nvector_manyvector.h>
#include <sunmatrix/sunmatrix_band.h>
#include <sunmatrix/sunmatrix_dense.h>
#include <sunmatrix/sunmatrix_sparse.h>

#include <math.h>

double *numbers_of(N_Vector v)
{
    return N_VGetVectorID(v) == SUNDIALS_NVEC_MANYVECTOR
               ? N_VGetSubvectorArrayPointer_ManyVector(v, 0)
               : N_VGetArrayPointer(v);
}

int ladder_residual(double t, N_Vector y, N_Vector yp, N_Vector r, void *data)
{
    const double *u = numbers_of(y), *up = numbers_of(yp);
    double *out = numbers_of(r), before = 0;

    (void)data;
    for (int k = 0, i = 0; k < CELLS; k++, i += 2) {
        const double v = u[i], z = u[i + 1], g = cos(t + k);

        out[i] = (1 + v * v) * up[i] + (1 + g * g) * sin(t + k) + pow(10, k) * (v - g) - before -
                 z + g * g;
        out[i + 1] = z * z * z + z - pow(v, 6) - v * v;
        before = v - g;
    }
    return 0;
}

static double entry(double cj, N_Vector y, N_Vector yp, int i, int j)
{
    const int k = i / 2, first = 2 * k;
    const double v = numbers_of(y)[first], z = numbers_of(y)[first + 1];

    if (i != first)
        return j == i ? 3 * z * z + 1 : j == first ? -6 * pow(v, 5) - 2 * v : 0;
    if (j == i)
        return cj * (1 + v * v) + 2 * v * numbers_of(yp)[i] + pow(10, k);
    return j == i + 1 || j == i - 2 ? -1 : 0;
}

int ladder_jacobian(double t, double cj, N_Vector y, N_Vector yp, N_Vector r, SUNMatrix A,
                    void *data, N_Vector tmp1, N_Vector tmp2, N_Vector tmp3)
{
    const SUNMatrix_ID id = SUNMatGetID(A);
    const int most = 4 * UNKNOWNS;
    int count = 0;

    (void)t, (void)r, (void)data, (void)tmp1, (void)tmp2, (void)tmp3;
    if (id == SUNMATRIX_SPARSE && SUNSparseMatrix_Reallocate(A, most) != 0)
        return -1;
    for (int i = 0; i < UNKNOWNS; i++)
        for (int j = i > 2 ? i - 2 : 0; j <= i + 1 && j < UNKNOWNS; j++) {
            const double value = entry(cj, y, yp, i, j);

            if (id == SUNMATRIX_DENSE) {
                SM_ELEMENT_D(A, i, j) = value;
            } else if (id == SUNMATRIX_BAND) {
                SM_ELEMENT_B(A, i, j) = value;
            } else if (value != 0) {
                SM_INDEXVALS_S(A)[count] = j;
                SM_DATA_S(A)[count++] = value;
                SM_INDEXPTRS_S(A)[i + 1] = count;
            }
        }
    return 0;
}

int ladder_times(double t, N_Vector y, N_Vector yp, N_Vector r, N_Vector v, N_Vector Av, double cj,
                 void *data, N_Vector tmp1, N_Vector tmp2)
{
    (void)t, (void)r, (void)data;
    N_VConst(NAN, tmp1);
    N_VConst(NAN, tmp2);
    N_VConst(0, Av);
    for (int i = 0; i < UNKNOWNS; i++)
        for (int j = 0; j < UNKNOWNS; j++)
            numbers_of(Av)[i] += entry(cj, y, yp, i, j) * numbers_of(v)[j];
    return 0;
}

int ladder_precondition(double t, N_Vector y, N_Vector yp, N_Vector r, N_Vector b, N_Vector z,
                        double cj, double delta, void *data)
{
    (void)t, (void)r, (void)delta, (void)data;
    for (int i = 0; i < UNKNOWNS; i++)
        numbers_of(z)[i] = numbers_of(b)[i] / entry(cj, y, yp, i, i);
    return 0;
}

static double exact(double t, int k, int i)
{
    const int cell = i / 2;
    const double g = cos(t + cell), slope = -sin(t + cell);

    return i % 2 ? (k ? 2 * g * slope : g * g) : k ? slope : g;
}

void ladder_solution(double t, int k, N_Vector y)
{
    for (int i = 0; i < UNKNOWNS; i++)
        numbers_of(y)[i] = exact(t, k, i);
}

double ladder_error(double t, int k, N_Vector y)
{
    double largest = 0;

    for (int i = 0; i < UNKNOWNS; i++) {
        const double error = fabs(numbers_of(y)[i] - exact(t, k, i));
        largest = error <= largest ? largest : isnan(error) ? INFINITY : error;
    }
    return largest;
}
