/* The problem of mpi_hypre.c on one rank's slab of the cube, and its preconditioner. */
#ifndef MPI_SLAB_H
#define MPI_SLAB_H

#include <HYPRE.h>
#include <HYPRE_parcsr_ls.h>
#include <nvector/nvector_parallel.h>
#include <sunlinsol/sunlinsol_spgmr.h>

#include <math.h>
#include <stdlib.h>

static const double t_end = 6;
static const long most_points = 1290; /* n^3 must fit an int */

/* Each rank owns a slab of whole planes: the unknowns first, ..., first + size - 1 of n^3. */
typedef struct {
    int n, first, size;
    int rank_below, rank_above;
    double dx;
    double *below, *above; /* copies of the neighbours' nearest planes */
    HYPRE_IJMatrix P;
    HYPRE_IJVector r, z;
    HYPRE_Solver amg;
} slab;

/* This travelling wave solves the PDE. It depends on i + j + k alone. */
static double front(const slab *s, int index_sum, double t)
{
    return 1 / (1 + exp((index_sum + 3) * s->dx / sqrt(6) - t / 2 - 1));
}

static int index_sum(const slab *s, int row)
{
    return row % s->n + row / s->n % s->n + row / (s->n * s->n);
}

/* The unknown next to `row` on one of its six sides, or -1 on the boundary. */
static int neighbour(const slab *s, int row, int side)
{
    const int stride = side < 2 ? 1 : side < 4 ? s->n : s->n * s->n;
    const int step = side % 2 ? 1 : -1;
    const int index = row / stride % s->n + step;

    return index >= 0 && index < s->n ? row + step * stride : -1;
}

static int rhs(double t, N_Vector y, N_Vector ydot, void *user_data)
{
    const slab *s = user_data;
    const double *u = NV_DATA_P(y);
    const int plane = s->n * s->n;

    MPI_Sendrecv(u, plane, MPI_DOUBLE, s->rank_below, 0, s->above, plane, MPI_DOUBLE, s->rank_above,
                 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    MPI_Sendrecv(u + s->size - plane, plane, MPI_DOUBLE, s->rank_above, 1, s->below, plane,
                 MPI_DOUBLE, s->rank_below, 1, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    for (int i = 0; i < s->size; i++) {
        double around = 0;

        for (int side = 0; side < 6; side++) {
            const int next = neighbour(s, s->first + i, side), j = next - s->first;

            if (next < 0)
                around += front(s, index_sum(s, s->first + i) + (side % 2 ? 1 : -1), t);
            else
                around += j < 0 ? s->below[j + plane] : j < s->size ? u[j] : s->above[j - s->size];
        }
        NV_Ith_P(ydot, i) = (around - 6 * u[i]) / (s->dx * s->dx) + u[i] * u[i] * (1 - u[i]);
    }
    return 0;
}

static void free_preconditioner(slab *s)
{
    if (s->amg) {
        HYPRE_BoomerAMGDestroy(s->amg);
        HYPRE_IJMatrixDestroy(s->P);
    }
}

/* Calls BoomerAMG's set-up or solve on the objects behind P, r and z. */
static int run_amg(slab *s, HYPRE_PtrToParSolverFcn phase)
{
    void *P, *r, *z;

    HYPRE_IJMatrixGetObject(s->P, &P);
    HYPRE_IJVectorGetObject(s->r, &r);
    HYPRE_IJVectorGetObject(s->z, &z);
    return phase(s->amg, P, r, z) ? -1 : 0;
}

/* P = I - gamma Lap. The reaction is not stiff, and GMRES makes up for it. */
static int prec_setup(double t, N_Vector y, N_Vector fy, sunbooleantype jok, sunbooleantype *jcur,
                      double gamma, void *user_data)
{
    slab *s = user_data;
    const int last = s->first + s->size - 1;
    const double coupling = gamma / (s->dx * s->dx);

    free_preconditioner(s);
    HYPRE_IJMatrixCreate(MPI_COMM_WORLD, s->first, last, s->first, last, &s->P);
    HYPRE_IJMatrixSetObjectType(s->P, HYPRE_PARCSR);
    HYPRE_IJMatrixInitialize(s->P);
    for (HYPRE_BigInt row = s->first; row <= last; row++) {
        HYPRE_BigInt columns[7] = {row};
        double values[7] = {1 + 6 * coupling};
        HYPRE_Int count = 1;

        for (int side = 0; side < 6; side++) {
            columns[count] = neighbour(s, (int)row, side);
            if (columns[count] >= 0)
                values[count++] = -coupling;
        }
        HYPRE_IJMatrixSetValues(s->P, 1, &count, &row, columns, values);
    }
    HYPRE_IJMatrixAssemble(s->P);

    HYPRE_BoomerAMGCreate(&s->amg);
    HYPRE_BoomerAMGSetMaxIter(s->amg, 1);
    HYPRE_BoomerAMGSetTol(s->amg, 0);
    *jcur = SUNTRUE;
    return run_amg(s, HYPRE_BoomerAMGSetup);
}

static int prec_solve(double t, N_Vector y, N_Vector fy, N_Vector r, N_Vector z, double gamma,
                      double delta, int side, void *user_data)
{
    slab *s = user_data;
    void *guess;

    HYPRE_IJVectorSetValues(s->r, s->size, NULL, NV_DATA_P(r));
    HYPRE_IJVectorGetObject(s->z, &guess);
    HYPRE_ParVectorSetConstantValues(guess, 0);
    const int flag = run_amg(s, HYPRE_BoomerAMGSolve);
    HYPRE_IJVectorGetValues(s->z, s->size, NULL, NV_DATA_P(z));
    return flag;
}

static HYPRE_IJVector new_hypre_vector(const slab *s)
{
    HYPRE_IJVector v;

    HYPRE_IJVectorCreate(MPI_COMM_WORLD, s->first, s->first + s->size - 1, &v);
    HYPRE_IJVectorSetObjectType(v, HYPRE_PARCSR);
    HYPRE_IJVectorInitialize(v);
    HYPRE_IJVectorAssemble(v);
    return v;
}

static slab new_slab(int n, int rank, int ranks)
{
    const int from = n * rank / ranks, to = n * (rank + 1) / ranks;
    slab s = {.n = n,
              .first = from * n * n,
              .size = (to - from) * n * n,
              .rank_below = rank > 0 ? rank - 1 : MPI_PROC_NULL,
              .rank_above = rank < ranks - 1 ? rank + 1 : MPI_PROC_NULL,
              .dx = 5.0 / (n + 1),
              .below = calloc((size_t)n * n, sizeof(double)),
              .above = calloc((size_t)n * n, sizeof(double))};

    s.r = new_hypre_vector(&s);
    s.z = new_hypre_vector(&s);
    return s;
}

static void free_slab(slab *s)
{
    free_preconditioner(s);
    HYPRE_IJVectorDestroy(s->r);
    HYPRE_IJVectorDestroy(s->z);
    free(s->below);
    free(s->above);
}

static void set_start(const slab *s, N_Vector y)
{
    for (int i = 0; i < s->size; i++)
        NV_Ith_P(y, i) = front(s, index_sum(s, s->first + i), 0);
}

/* With fused operations, classical Gram-Schmidt needs fewer reductions than modified. */
static SUNLinearSolver new_gmres(N_Vector y, SUNContext context)
{
    const int krylov_vectors = 10;

    N_VEnableFusedOps_Parallel(y, SUNTRUE);
    SUNLinearSolver gmres = SUNLinSol_SPGMR(y, SUN_PREC_LEFT, krylov_vectors, context);
    SUNLinSol_SPGMRSetGSType(gmres, SUN_CLASSICAL_GS);
    return gmres;
}

#endif
