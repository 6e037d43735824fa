/*
 * With I - gamma J = L + A + U, strictly lower, diagonal and strictly upper, the preconditioner is
 * P = (D + L) inv(D) (D + U), where D gives P the diagonal A. On five- and seven-point stencils
 * this is ILU(0).
 */
#include "solvers/krylov.h"

#include "cli/progress.h"

#include <math.h>
#include <stdlib.h>

struct preconditioner {
    SUNMatrix matrix;
    entries J;              /* with sorted rows */
    sunindextype *diagonal; /* where each row has it */
    double *inverse;        /* of D */
    double gamma;
    bool has_jacobian;
};

bool open_preconditioner(trial *t)
{
    struct preconditioner *P = calloc(1, sizeof *P);

    t->preconditioner = P;
    if (!P)
        return false;
    P->matrix = problem_matrix(&t->p, STORAGE_SPARSE, t->y->sunctx);
    P->diagonal = calloc(t->p.n, sizeof *P->diagonal);
    P->inverse = calloc(t->p.n, sizeof *P->inverse);
    return P->matrix && P->diagonal && P->inverse;
}

void close_preconditioner(trial *t)
{
    struct preconditioner *P = t->preconditioner;

    if (!P)
        return;
    SUNMatDestroy(P->matrix);
    free(P->diagonal);
    free(P->inverse);
    free(P);
    t->preconditioner = NULL;
}

static void renew_jacobian(struct preconditioner *P, const problem *p, double t, const double *y)
{
    P->J = problem_entries(P->matrix);
    p->kind->jacobian(p, t, y, &P->J);
    for (sunindextype i = 0; i < p->n; i++)
        for (P->diagonal[i] = P->J.starts[i]; P->J.columns[P->diagonal[i]] != i;)
            P->diagonal[i]++;
    P->has_jacobian = true;
}

static double upper_entry(const struct preconditioner *P, sunindextype i, sunindextype j)
{
    for (sunindextype k = P->diagonal[i] + 1; k < P->J.starts[i + 1]; k++)
        if (P->J.columns[k] == j)
            return P->J.values[k];
    return 0;
}

/* D_i = 1 - gamma J_ii - gamma^2 sum_{j < i} J_ij J_ji / D_j. */
static bool factor(struct preconditioner *P, sunindextype n, double gamma)
{
    const entries *J = &P->J;

    P->gamma = gamma;
    for (sunindextype i = 0; i < n; i++) {
        double sum = 0;

        for (sunindextype k = J->starts[i]; k < P->diagonal[i]; k++)
            sum += J->values[k] * upper_entry(P, J->columns[k], i) * P->inverse[J->columns[k]];

        const double pivot = 1 - gamma * (J->values[P->diagonal[i]] + gamma * sum);

        if (!isnormal(pivot))
            return false;
        P->inverse[i] = 1 / pivot;
    }
    return true;
}

int preconditioner_setup(double t, N_Vector y, N_Vector f, sunbooleantype jok, sunbooleantype *jcur,
                         double gamma, void *data)
{
    trial *run = data;
    struct preconditioner *P = run->preconditioner;

    (void)f;
    *jcur = !jok || !P->has_jacobian;
    if (*jcur)
        renew_jacobian(P, &run->p, t, NV_DATA_S(y));
    run->work[WORK_JACOBIANS] += *jcur;
    run->work[WORK_FACTORIZATIONS]++;

    const double start = read_clock(run->cpu_clock);
    const bool regular = factor(P, run->p.n, gamma);

    run->linear_seconds += read_clock(run->cpu_clock) - start;
    return !regular;
}

static void substitute(const struct preconditioner *P, sunindextype n, const double *r, double *z)
{
    const entries J = P->J;
    const double gamma = P->gamma;

    for (sunindextype i = 0; i < n; i++) {
        double sum = 0;

        for (sunindextype k = J.starts[i]; k < P->diagonal[i]; k++)
            sum += J.values[k] * z[J.columns[k]];
        z[i] = r[i] * P->inverse[i] + gamma * P->inverse[i] * sum;
    }
    for (sunindextype i = n - 1; i >= 0; i--) {
        double sum = 0;

        for (sunindextype k = J.starts[i + 1] - 1; k > P->diagonal[i]; k--)
            sum += J.values[k] * z[J.columns[k]];
        z[i] += gamma * P->inverse[i] * sum;
    }
}

int preconditioner_solve(double t, N_Vector y, N_Vector f, N_Vector r, N_Vector z, double gamma,
                         double delta, int side, void *data)
{
    trial *run = data;
    const double start = read_clock(run->cpu_clock);

    (void)t, (void)y, (void)f, (void)gamma, (void)delta, (void)side;
    substitute(run->preconditioner, run->p.n, NV_DATA_S(r), NV_DATA_S(z));
    run->linear_seconds += read_clock(run->cpu_clock) - start;
    return 0;
}

int jacobian_times(N_Vector v, N_Vector Jv, double t, N_Vector y, N_Vector f, void *data,
                   N_Vector tmp)
{
    trial *run = data;
    const double start = read_clock(run->cpu_clock);

    (void)t, (void)f, (void)tmp;
    run->p.kind->times(&run->p, NV_DATA_S(y), NV_DATA_S(v), NV_DATA_S(Jv));
    run->linear_seconds += read_clock(run->cpu_clock) - start;
    return 0;
}
