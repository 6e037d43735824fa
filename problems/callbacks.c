/* The callbacks use content macros alone, since a distribution's SUNDIALS may be unoptimised. */
#include "callbacks.h"

#include <firk/callbacks.h>

#include <sunmatrix/sunmatrix_band.h>
#include <sunmatrix/sunmatrix_dense.h>
#include <sunmatrix/sunmatrix_sparse.h>

#include <string.h>

SUNContext problem_context(void)
{
    SUNContext context = NULL;

    return SUNContext_Create(SUN_COMM_NULL, &context) == 0 ? context : NULL;
}

N_Vector problem_vector(const problem *p, SUNContext context)
{
    N_Vector y = N_VNew_Serial(p->n, context);

    if (y)
        memcpy(NV_DATA_S(y), p->y0, p->n * sizeof *p->y0);
    return y;
}

SUNMatrix problem_matrix(const problem *p, storage format, SUNContext context)
{
    const double width =
        format == STORAGE_BAND ? (double)(2 * p->lower + p->upper + 1) : (double)p->n;

    const double bytes = width * (double)p->n * sizeof(double);
    const double surely_available = 1e6; /* asking the system would be timed with a tiny run */

    if (format == STORAGE_SPARSE)
        return SUNSparseMatrix(p->n, p->n, p->entries, CSR_MAT, context);
    if (bytes > surely_available && bytes > problem_memory_limit())
        return NULL;
    if (format == STORAGE_BAND)
        return SUNBandMatrix(p->n, p->upper, p->lower, context);
    return SUNDenseMatrix(p->n, p->n, context);
}

SUNMatrix problem_mass(const problem *p, storage format, SUNContext context)
{
    SUNMatrix M = problem_matrix(p, format, context);

    if (M) {
        entries writer = problem_entries(M);

        p->kind->mass(p, &writer);
    }
    return M;
}

entries problem_entries(SUNMatrix A)
{
    const SUNMatrix_ID id = A->ops->getid(A);

    if (id == SUNMATRIX_DENSE)
        return (entries){.values = SM_DATA_D(A), .stride = SM_ROWS_D(A)};
    if (id == SUNMATRIX_BAND)
        return (entries){.values = SM_DATA_B(A) + SM_SUBAND_B(A), .stride = SM_LDIM_B(A) - 1};
    SM_INDEXPTRS_S(A)[0] = 0;
    return (entries){
        .values = SM_DATA_S(A), .columns = SM_INDEXVALS_S(A), .starts = SM_INDEXPTRS_S(A)};
}

int problem_rhs(double t, N_Vector y, N_Vector f, void *data)
{
    const problem *p = data;

    return p->kind->rhs(p, t, NV_DATA_S(y), NV_DATA_S(f));
}

int problem_jacobian(double t, N_Vector y, N_Vector f, SUNMatrix J, void *data, N_Vector tmp1,
                     N_Vector tmp2, N_Vector tmp3)
{
    const problem *p = data;
    entries writer = problem_entries(J);

    (void)f, (void)tmp1, (void)tmp2, (void)tmp3;
    p->kind->jacobian(p, t, NV_DATA_S(y), &writer);
    return 0;
}
