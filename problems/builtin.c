/* Describes a built-in problem through firk/problem.h, as a user's library does. */
#include "builtin.h"

#include "large/medium.h"

#include <nvector/nvector_serial.h>
#include <sunmatrix/sunmatrix_band.h>
#include <sunmatrix/sunmatrix_dense.h>
#include <sunmatrix/sunmatrix_sparse.h>

#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

/* A run keeps at least this many vectors, and this many copies of the Jacobian. */
static const double least_vectors = 30, least_matrices = 2;

static int row_entries(const problem_kind *kind)
{
    return kind->row_entries ? kind->row_entries : kind->species;
}

double problem_size(const problem_kind *kind, long grid)
{
    return kind->species * pow((double)(grid ? grid : kind->grid), kind->dimensions);
}

/* Under a limit on the address space, the libraries and their buffers have taken a part already. */
static double memory_left(void)
{
    struct rlimit limit;
    char pages[32] = "0";

    if (getrlimit(RLIMIT_AS, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY)
        return problem_memory_limit();

    FILE *file = fopen("/proc/self/statm", "r");
    const bool known = file && fgets(pages, sizeof pages, file);
    const double taken = known ? strtod(pages, NULL) * (double)sysconf(_SC_PAGESIZE) : 0;

    if (file)
        fclose(file);
    return fmin(problem_memory_limit(), fmax((double)limit.rlim_cur - taken, 0));
}

static bool grid_fits(const problem_kind *kind, long grid, char *message, size_t size)
{
    const double n = problem_size(kind, grid);
    const double count = n * row_entries(kind);
    const double bytes = least_vectors * n * sizeof(double) +
                         least_matrices * count * (sizeof(double) + sizeof(sunindextype));

    if (grid && !kind->dimensions)
        snprintf(message, size, "%s has no grid: its size is fixed", kind->name);
    else if (grid && grid < PROBLEM_MIN_GRID)
        snprintf(message, size, "a grid needs at least %d points", PROBLEM_MIN_GRID);
    else if (bytes > memory_left())
        snprintf(message, size,
                 "grid %ld is too large: %s would have %.3g unknowns and need at least %.3g GB of "
                 "memory, and there are %.3g GB",
                 grid, kind->name, n, bytes / 1e9, memory_left() / 1e9);
    else if (count > INT_MAX)
        snprintf(message, size,
                 "grid %ld is too large: the Jacobian of %s would have %.3g entries, and the limit "
                 "is %d",
                 grid, kind->name, count, INT_MAX);
    else
        return true;
    return false;
}

static int rhs(double t, N_Vector y, N_Vector f, void *data)
{
    const instance *it = data;

    return it->kind->rhs(it, t, NV_DATA_S(y), NV_DATA_S(f));
}

static int residual(double t, N_Vector y, N_Vector yp, N_Vector r, void *data)
{
    const instance *it = data;

    return it->kind->residual(it, t, NV_DATA_S(y), NV_DATA_S(yp), NV_DATA_S(r));
}

static int jacobian(double t, N_Vector y, N_Vector f, SUNMatrix J, void *data, N_Vector tmp1,
                    N_Vector tmp2, N_Vector tmp3)
{
    const instance *it = data;
    entries writer = entries_of(J);

    (void)f, (void)tmp1, (void)tmp2, (void)tmp3;
    it->kind->jacobian(it, t, NV_DATA_S(y), &writer);
    return 0;
}

static int jacobian_times(N_Vector v, N_Vector Jv, double t, N_Vector y, N_Vector f, void *data,
                          N_Vector tmp)
{
    const instance *it = data;

    (void)t, (void)f, (void)tmp;
    it->kind->times(it, NV_DATA_S(y), NV_DATA_S(v), NV_DATA_S(Jv));
    return 0;
}

static SUNMatrix new_sparse(const instance *it, SUNContext context)
{
    return SUNSparseMatrix(it->n, it->n, it->n * row_entries(it->kind), CSR_MAT, context);
}

static SUNMatrix band_around(SUNMatrix pattern, SUNContext context)
{
    const entries A = entries_of(pattern);
    const sunindextype n = SM_ROWS_S(pattern);
    sunindextype lower = 0, upper = 0;

    for (sunindextype i = 0; i < n; i++) {
        const sunindextype first = A.columns[A.starts[i]], last = A.columns[A.starts[i + 1] - 1];

        lower = i - first > lower ? i - first : lower;
        upper = last - i > upper ? last - i : upper;
    }
    return SUNBandMatrix(n, upper, lower, context);
}

/* A dense or band Jacobian comes with its pattern, for the sparse solvers. */
static bool give_jacobian(problem *p, const instance *it, const double *y0)
{
    SUNMatrix sparse = new_sparse(it, p->context), J = sparse;

    if (sparse && it->kind->storage != STORAGE_SPARSE) {
        entries writer = entries_of(sparse);

        it->kind->jacobian(it, 0, y0, &writer);
        J = it->kind->storage == STORAGE_BAND ? band_around(sparse, p->context)
                                              : SUNDenseMatrix(it->n, it->n, p->context);
        firk_problem_set_pattern(p, sparse);
    }
    if (J)
        firk_problem_set_jacobian(p, J, jacobian);
    p->jacobian_ignores_f = true;
    return J != NULL;
}

static bool give_mass(problem *p, const instance *it)
{
    SUNMatrix M = new_sparse(it, p->context);

    if (M) {
        entries writer = entries_of(M);

        it->kind->mass(it, &writer);
        firk_problem_set_mass(p, M);
    }
    return M != NULL;
}

/* f of the rewritten form stands for y'. */
static bool give_residual(problem *p, const instance *it, const double *y0)
{
    double *slope = calloc(it->n, sizeof *slope);

    if (!slope)
        return false;
    firk_problem_set_residual(p, residual);
    if (it->kind->rhs(it, 0, y0, slope) == 0)
        firk_problem_set_slope(p, it->n, slope);
    free(slope);
    return true;
}

static void give_reference(problem *p, const instance *it, double *y)
{
    const problem_kind *kind = it->kind;
    const int stride = kind->reference_stride ? kind->reference_stride : 1;

    if (kind->solution)
        kind->solution(it, y);
    else if (kind->reference && it->grid == kind->grid)
        for (sunindextype i = 0; i < it->n; i++)
            y[i] = i % stride ? NAN : kind->reference[i / stride];
    else
        return;
    firk_problem_set_reference(p, it->n, y, kind->reference_digits);
    p->reference_origin = kind->solution ? "exact" : "stored";
}

static void give_options(problem *p, const instance *it)
{
    const problem_kind *kind = it->kind;

    if (kind->summary)
        firk_problem_set_summary(p, kind->summary);
    if (kind->dimensions && !kind->irregular)
        firk_problem_set_grid(p, it->grid, kind->dimensions > 1 ? it->grid : 1,
                              kind->dimensions > 2 ? it->grid : 1);
    if (kind->times)
        firk_problem_set_jacobian_times(p, NULL, jacobian_times);
    if (kind->index)
        firk_problem_set_index(p, it->n, kind->index);
    if (kind->jump > 0)
        firk_problem_set_discontinuities(p, 1, &kind->jump);
    if (kind->atol_ratio > 0)
        firk_problem_set_scale(p, kind->atol_ratio);
    if (kind->fixed_atol > 0)
        firk_problem_set_fixed_atol(p, kind->fixed_atol);
}

static void release(void *data)
{
    instance *it = data;

    free_medium(it->medium);
    free(it->parameters);
    free(it);
}

static bool give_derivatives(problem *p, instance *it)
{
    p->derivatives = it->kind->derivatives;
    p->parameter_count = p->derivatives->count(it);
    p->parameters = it->parameters = calloc((size_t)p->parameter_count, sizeof *p->parameters);
    if (p->parameters)
        p->derivatives->nominal(it, p->parameters);
    return p->parameters != NULL;
}

/* Returns false when there is no memory. */
static bool describe(problem *p, const problem_kind *kind, long grid)
{
    instance *it = malloc(sizeof *it);

    if (!it)
        return false;
    *it = (instance){.kind = kind,
                     .grid = (sunindextype)(grid ? grid : kind->grid),
                     .n = (sunindextype)problem_size(kind, grid)};
    firk_problem_set_user_data(p, it, release);
    if (kind->build && !(it->medium = kind->build((int)it->grid)))
        return false;
    if (kind->derivatives && !give_derivatives(p, it))
        return false;

    double *y = calloc(it->n, sizeof *y);

    if (!y)
        return false;
    if (kind->initial)
        kind->initial(it, y);
    firk_problem_set_start(p, 0, it->n, y);
    firk_problem_set_end(p, kind->t_end);
    firk_problem_set_rhs(p, rhs);
    give_options(p, it);

    const bool given = give_jacobian(p, it, y) && (!kind->mass || give_mass(p, it)) &&
                       (!kind->residual || give_residual(p, it, y));

    give_reference(p, it, y);
    free(y);
    return given;
}

problem *problem_create(const problem_kind *kind, long grid, char *message, size_t size)
{
    if (!grid_fits(kind, grid, message, size))
        return NULL;

    problem *p = problem_begin(kind->name);

    if (p && describe(p, kind, grid))
        return problem_finish(p, message, size);
    problem_destroy(p);
    snprintf(message, size, "out of memory for %s, with %.0f unknowns", kind->name,
             problem_size(kind, grid));
    return NULL;
}
