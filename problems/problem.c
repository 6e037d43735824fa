#include "problem.h"

#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

/* A run keeps at least this many vectors, and this many copies of the Jacobian. */
static const double least_vectors = 30, least_matrices = 2;

/* All that double precision holds. */
static const double max_digits = 16;

static int row_entries(const problem_kind *kind)
{
    return kind->row_entries ? kind->row_entries : kind->species;
}

double problem_size(const problem_kind *kind, long grid)
{
    return kind->species * pow((double)(grid ? grid : kind->grid), kind->dimensions);
}

double problem_memory_limit(void)
{
    const double installed = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    struct rlimit limit;

    if (getrlimit(RLIMIT_AS, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY)
        return installed;
    return fmin(installed, (double)limit.rlim_cur);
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

/* Evaluates the Jacobian once, for its entry count and its bandwidths. */
static bool measure_pattern(problem *p)
{
    const size_t capacity = (size_t)p->n * row_entries(p->kind);
    entries J = {.values = malloc(capacity * sizeof *J.values),
                 .columns = calloc(capacity, sizeof *J.columns),
                 .starts = calloc(p->n + 1, sizeof *J.starts)};
    const bool allocated = J.values && J.columns && J.starts;

    if (allocated) {
        p->kind->jacobian(p, 0, p->y0, &J);
        p->entries = J.count;
        for (sunindextype i = 0; i < p->n; i++)
            for (sunindextype k = J.starts[i]; k < J.starts[i + 1]; k++) {
                p->lower = i - J.columns[k] > p->lower ? i - J.columns[k] : p->lower;
                p->upper = J.columns[k] - i > p->upper ? J.columns[k] - i : p->upper;
            }
    }
    free(J.values);
    free(J.columns);
    free(J.starts);
    return allocated;
}

static bool load_reference(problem *p)
{
    const problem_kind *kind = p->kind;

    if (!kind->solution && !(kind->reference && p->grid == kind->grid))
        return true;
    p->reference = calloc(p->n, sizeof *p->reference);
    if (!p->reference)
        return false;
    p->reference_digits = kind->reference_digits;
    if (kind->solution) {
        kind->solution(p, p->reference);
        return true;
    }
    p->stride = kind->reference_stride ? kind->reference_stride : 1;
    for (sunindextype i = 0; i < p->n; i += p->stride)
        p->reference[i] = kind->reference[i / p->stride];
    return true;
}

problem *problem_create(const problem_kind *kind, long grid, char *message, size_t size)
{
    if (!grid_fits(kind, grid, message, size))
        return NULL;

    problem *p = malloc(sizeof *p);

    if (p) {
        *p = (problem){.kind = kind,
                       .grid = (sunindextype)(grid ? grid : kind->grid),
                       .n = (sunindextype)problem_size(kind, grid),
                       .switch_time = kind->jump,
                       .stride = 1};
        p->y0 = calloc(p->n, sizeof *p->y0);
    }
    if (p && p->y0) {
        if (kind->initial)
            kind->initial(p, p->y0);
        if (measure_pattern(p) && load_reference(p))
            return p;
    }
    problem_destroy(p);
    snprintf(message, size, "out of memory for %s, with %.0f unknowns", kind->name,
             problem_size(kind, grid));
    return NULL;
}

void problem_destroy(problem *p)
{
    if (!p)
        return;
    free(p->y0);
    free(p->reference);
    free(p);
}

double problem_atol(const problem *p, double rtol)
{
    return p->kind->fixed_atol > 0 ? p->kind->fixed_atol : p->kind->atol_ratio * rtol;
}

double problem_digits(const problem *p, const double *y)
{
    double worst = pow(10, -max_digits);

    if (!p->reference)
        return NAN;
    for (sunindextype i = 0; i < p->n; i += p->stride) {
        const double exact = p->reference[i];

        if (!isfinite(y[i]))
            return -INFINITY;
        worst = fmax(worst, fabs(y[i] - exact) / (p->kind->atol_ratio + fabs(exact)));
    }
    return -log10(worst);
}

int problem_legs(const problem *p)
{
    return p->kind->jump > 0 ? 2 : 1;
}

double problem_enter_leg(problem *p, int leg)
{
    p->switch_time = leg == 0 ? INFINITY : -INFINITY;
    return leg + 1 < problem_legs(p) ? p->kind->jump : p->kind->t_end;
}
