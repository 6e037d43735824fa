/*
 * One V-cycle of hypre's BoomerAMG, on one rank. This is a library of its own, which the command
 * loads when it is asked for, so that nothing else starts MPI or depends on it.
 */
#include "preconditioners/preconditioner.h"

#include <HYPRE.h>
#include <HYPRE_parcsr_ls.h>
#include <mpi.h>

#include <stdlib.h>

typedef struct {
    const problem *p;
    double *values;
    HYPRE_Int *lengths;
    HYPRE_BigInt *rows, *columns;
    HYPRE_IJMatrix A;
    HYPRE_IJVector r, z;
    HYPRE_Solver amg;
} boomer;

/* Open MPI is told to start no daemon and to use no network, and hwloc to look for no display. */
static bool start(void)
{
    setenv("OMPI_MCA_ess_singleton_isolated", "1", 1);
    setenv("OMPI_MCA_plm", "isolated", 1);
    setenv("OMPI_MCA_pml", "ob1", 1);
    setenv("OMPI_MCA_btl", "self", 1);
    setenv("OMPI_MCA_oob_tcp_if_include", "lo", 1);
    setenv("OMPI_MCA_orte_create_session_dirs", "0", 1);
    setenv("HWLOC_COMPONENTS", "-gl", 1);
    return MPI_Init(NULL, NULL) == MPI_SUCCESS && HYPRE_Init() == 0;
}

static void close_boomer(void *self)
{
    boomer *P = self;

    if (P->amg)
        HYPRE_BoomerAMGDestroy(P->amg);
    if (P->A) {
        HYPRE_IJMatrixDestroy(P->A);
        HYPRE_IJVectorDestroy(P->r);
        HYPRE_IJVectorDestroy(P->z);
    }
    free(P->values);
    free(P->lengths);
    free(P->rows);
    free(P->columns);
    free(P);
}

static HYPRE_IJVector new_vector(int n)
{
    HYPRE_IJVector v;

    HYPRE_IJVectorCreate(MPI_COMM_SELF, 0, n - 1, &v);
    HYPRE_IJVectorSetObjectType(v, HYPRE_PARCSR);
    HYPRE_IJVectorInitialize(v);
    HYPRE_IJVectorAssemble(v);
    return v;
}

static void *open_boomer(const problem *p)
{
    const sparse_rows *pattern = &p->pattern;
    const int n = pattern->n, count = pattern->starts[n];
    boomer *P = malloc(sizeof *P);

    if (!P)
        return NULL;
    *P = (boomer){.p = p,
                  .values = calloc(count, sizeof *P->values),
                  .lengths = calloc(n, sizeof *P->lengths),
                  .rows = calloc(n, sizeof *P->rows),
                  .columns = calloc(count, sizeof *P->columns)};
    if (!P->values || !P->lengths || !P->rows || !P->columns) {
        close_boomer(P);
        return NULL;
    }
    for (int i = 0; i < n; i++) {
        P->rows[i] = i;
        P->lengths[i] = pattern->starts[i + 1] - pattern->starts[i];
    }
    for (int k = 0; k < count; k++)
        P->columns[k] = pattern->columns[k];
    HYPRE_IJMatrixCreate(MPI_COMM_SELF, 0, n - 1, 0, n - 1, &P->A);
    HYPRE_IJMatrixSetObjectType(P->A, HYPRE_PARCSR);
    HYPRE_IJMatrixSetRowSizes(P->A, P->lengths);
    P->r = new_vector(n);
    P->z = new_vector(n);
    return P;
}

/* Calls BoomerAMG's set-up or solve on the objects behind A, r and z. */
static bool run(const boomer *P, HYPRE_PtrToParSolverFcn phase)
{
    void *A, *r, *z;

    HYPRE_IJMatrixGetObject(P->A, &A);
    HYPRE_IJVectorGetObject(P->r, &r);
    HYPRE_IJVectorGetObject(P->z, &z);

    const bool good = phase(P->amg, A, r, z) == 0;

    HYPRE_ClearAllErrors();
    return good;
}

static bool factor(void *self, const double *J, bool renewed, double gamma)
{
    boomer *P = self;
    const int species = problem_species(P->p);

    (void)renewed;
    if (P->amg)
        HYPRE_BoomerAMGDestroy(P->amg);
    newton_matrix(P->p, J, gamma, P->values);
    HYPRE_IJMatrixInitialize(P->A);
    HYPRE_IJMatrixSetValues(P->A, P->p->pattern.n, P->lengths, P->rows, P->columns, P->values);
    HYPRE_IJMatrixAssemble(P->A);

    HYPRE_BoomerAMGCreate(&P->amg);
    HYPRE_BoomerAMGSetMaxIter(P->amg, 1);
    HYPRE_BoomerAMGSetTol(P->amg, 0);
    HYPRE_BoomerAMGSetNumFunctions(P->amg, species ? species : 1);
    HYPRE_BoomerAMGSetAggNumLevels(P->amg, 1); /* up to a quarter faster in all */
    return run(P, HYPRE_BoomerAMGSetup);
}

static void solve(void *self, const double *r, double *z)
{
    const boomer *P = self;
    void *guess;

    HYPRE_IJVectorSetValues(P->r, P->p->pattern.n, NULL, r);
    HYPRE_IJVectorGetObject(P->z, &guess);
    HYPRE_ParVectorSetConstantValues(guess, 0);
    run(P, HYPRE_BoomerAMGSolve);
    HYPRE_IJVectorGetValues(P->z, P->p->pattern.n, NULL, z);
}

const preconditioner_kind boomeramg_kind = {
    .start = start, .open = open_boomer, .factor = factor, .solve = solve, .close = close_boomer};
