#include "analysis/dense.h"

#include <math.h>
#include <string.h>

/* The trailing sizes are the lengths that Fortran expects for the strings. */
void dsyev_(const char *job, const char *triangle, const firk_fortran_int *n, double *a,
            const firk_fortran_int *lda, double *w, double *work, const firk_fortran_int *lwork,
            firk_fortran_int *info, size_t, size_t);
void zgeev_(const char *left, const char *right, const firk_fortran_int *n, double complex *a,
            const firk_fortran_int *lda, double complex *w, double complex *vl,
            const firk_fortran_int *ldvl, double complex *vr, const firk_fortran_int *ldvr,
            double complex *work, const firk_fortran_int *lwork, double *rwork,
            firk_fortran_int *info, size_t, size_t);
void zgetf2_(const firk_fortran_int *m, const firk_fortran_int *n, double complex *a,
             const firk_fortran_int *lda, firk_fortran_int *pivots, firk_fortran_int *info);
void zgetrs_(const char *transpose, const firk_fortran_int *n, const firk_fortran_int *count,
             const double complex *a, const firk_fortran_int *lda, const firk_fortran_int *pivots,
             double complex *b, const firk_fortran_int *ldb, firk_fortran_int *info, size_t);

enum {
    WORK = 6 * FIRK_MAX_STAGES
};

/* Products of four such numbers with a few coefficients still fit a double. */
static const double largest_solution = 1e50;

static const double singular_distance = 1e-9;

double firk_least_eigenvalue(int n, double *M)
{
    double eigenvalues[2 * FIRK_MAX_STAGES], work[WORK];
    const firk_fortran_int size = WORK, order = n;
    firk_fortran_int info = 0;

    dsyev_("N", "L", &order, M, &order, eigenvalues, work, &size, &info, 1, 1);
    return info == 0 ? eigenvalues[0] : NAN;
}

static void find_eigenvalues(int n, double complex *M, double complex *eigenvalues)
{
    double complex work[WORK];
    double real_work[WORK];
    const firk_fortran_int size = WORK, one = 1, order = n;
    firk_fortran_int info = 0;

    zgeev_("N", "N", &order, M, &order, eigenvalues, NULL, &one, NULL, &one, work, &size, real_work,
           &info, 1, 1);
    if (info != 0)
        memset(eigenvalues, 0, (size_t)n * sizeof *eigenvalues);
}

void firk_spectrum(const firk_tableau *tableau, double weight, double complex *eigenvalues)
{
    const int s = tableau->s;
    double complex M[FIRK_MAX_STAGES * FIRK_MAX_STAGES];

    for (int k = 0; k < s * s; k++)
        M[k] = tableau->A[k] - weight * tableau->b[k % s];
    find_eigenvalues(s, M, eigenvalues);
}

bool firk_is_singular(const firk_tableau *tableau, const double complex *z)
{
    const int s = tableau->s;
    double complex M[FIRK_MAX_STAGES * FIRK_MAX_STAGES], eigenvalues[FIRK_MAX_STAGES];

    for (int k = 0; k < s * s; k++)
        M[k] = tableau->A[k] * z[k % s];
    find_eigenvalues(s, M, eigenvalues);
    for (int i = 0; i < s; i++)
        if (cabs(eigenvalues[i] - 1) < singular_distance)
            return true;
    return false;
}

bool firk_resolvent_factor(firk_resolvent *resolvent, const firk_tableau *tableau,
                           const double complex *z)
{
    const int s = tableau->s;
    const firk_fortran_int order = s;
    firk_fortran_int info = 0;

    resolvent->s = s;
    for (int j = 0; j < s; j++)
        for (int i = 0; i < s; i++)
            resolvent->lu[j * s + i] = (i == j) - tableau->A[i * s + j] * z[j];
    zgetf2_(&order, &order, resolvent->lu, &order, resolvent->pivots, &info);
    return info == 0;
}

static bool solve(const firk_resolvent *resolvent, const char *transpose, double complex *x)
{
    const firk_fortran_int s = resolvent->s, one = 1;
    firk_fortran_int info = 0;

    zgetrs_(transpose, &s, &one, resolvent->lu, &s, resolvent->pivots, x, &s, &info, 1);
    for (int i = 0; i < s; i++)
        if (!isless(fabs(creal(x[i])) + fabs(cimag(x[i])), largest_solution))
            return false;
    return true;
}

bool firk_resolvent_column(const firk_resolvent *resolvent, double complex *x)
{
    return solve(resolvent, "N", x);
}

bool firk_resolvent_row(const firk_resolvent *resolvent, double complex *x)
{
    return solve(resolvent, "T", x);
}

/* A linear congruential generator with Knuth's MMIX constants. */
double firk_scatter(uint64_t *state)
{
    *state = *state * 6364136223846793005U + 1442695040888963407U;
    return (double)(*state >> 11) * 0x1p-52 - 1;
}
