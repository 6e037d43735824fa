/*
 * Restarted GMRES (Saad and Schultz 1986): Arnoldi's process with modified Gram-Schmidt gives
 * A V_m = V_(m+1) H, and Givens rotations keep the least-squares problem in H triangular.
 */
#include "linear/iterative/gmres.h"

#include "base/simd.h"
#include "base/vector.h"

#include <math.h>
#include <stdlib.h>

enum {
    /* The basis before a restart. Columns that are never reached take no memory. */
    DIMENSION = 20,
    /* An operator that needs more iterations than this is not near the identity after all. */
    SHORT_SOLVE = 8
};

struct firk_gmres {
    const firk_space *space;
    firk_operator_fn apply;
    void *context;
    bool near_identity;
    firk_block basis;   /* DIMENSION + 1 columns */
    firk_block scratch; /* one more */
    firk_block weights;

    int m;                              /* the columns of H so far */
    double R[DIMENSION][DIMENSION + 1]; /* H by columns, rotated */
    double cosine[DIMENSION], sine[DIMENSION];
    double g[DIMENSION + 1]; /* |r| e_1, rotated: |g[m]| is the norm of the residual */
};

firk_status firk_gmres_create(firk_gmres **gmres, const firk_space *space, firk_operator_fn apply,
                              void *context, bool near_identity, firk_error *error)
{
    firk_gmres *self = calloc(1, sizeof *self);

    *gmres = NULL;
    if (!self)
        return firk_no_memory(error, "GMRES");

    const firk_status status = firk_block_alloc(space, DIMENSION + 2, &self->basis, error);

    if (status != FIRK_OK) {
        free(self);
        return status;
    }
    self->space = space;
    self->apply = apply;
    self->context = context;
    self->near_identity = near_identity;
    self->scratch = firk_column(space, self->basis, DIMENSION + 1);
    *gmres = self;
    return FIRK_OK;
}

void firk_gmres_destroy(firk_gmres *gmres)
{
    if (gmres)
        firk_block_free(&gmres->basis);
    free(gmres);
}

FIRK_VECTORIZED
static double weighted_dot(size_t length, const double *x, const double *y, const double *w)
{
    firk_lanes even = {0};
    firk_lanes odd = {0};

    for (size_t i = 0; i < length; i += FIRK_LANES) {
        const firk_lanes weight = *(const firk_lanes *)(w + i);
        const firk_lanes sum = even + (weight * *(const firk_lanes *)(x + i)) *
                                          (weight * *(const firk_lanes *)(y + i));

        even = odd;
        odd = sum;
    }
    even += odd;
    return even[0] + even[1] + even[2] + even[3];
}

/* The inner product carries the weights, which spares two scalings in every iteration. */
static double dot(const firk_gmres *self, firk_block x, firk_block y)
{
    const firk_space *space = self->space;

    if (!firk_block_exists(self->weights))
        return firk_dot(space, 1, x, y);
    if (space->contiguous)
        return weighted_dot(space->stride, x.data, y.data, self->weights.data);
    firk_multiply(space, 1, self->scratch, self->weights, x);
    firk_multiply(space, 1, self->scratch, self->weights, self->scratch);
    return firk_dot(space, 1, self->scratch, y);
}

static firk_block basis(const firk_gmres *self, int j)
{
    return firk_column(self->space, self->basis, j);
}

/*
 * Makes v_(m+1) and column m of H. False if they are not finite: a factor of NaN must not reach
 * the padding of a column, where no callback would overwrite it.
 */
static bool orthogonalize(firk_gmres *self)
{
    const int m = self->m;
    const firk_block v = basis(self, m + 1);
    double *h = self->R[m];

    for (int j = 0; j <= m; j++) {
        h[j] = dot(self, basis(self, j), v);
        if (!isfinite(h[j]))
            return false;
        firk_sum(self->space, 1, v, 1, v, -h[j], basis(self, j));
    }
    h[m + 1] = sqrt(dot(self, v, v));
    if (isnormal(h[m + 1]))
        firk_scale(self->space, 1, v, 1 / h[m + 1], v);
    return isfinite(h[m + 1]);
}

static void rotate(double *pair, double cosine, double sine)
{
    const double first = pair[0];

    pair[0] = cosine * first + sine * pair[1];
    pair[1] = cosine * pair[1] - sine * first;
}

/* Adds column m to the triangle. False if it depends on the others, so that A is singular. */
static bool triangularize(firk_gmres *self)
{
    const int m = self->m;
    double *h = self->R[m];

    for (int j = 0; j < m; j++)
        rotate(h + j, self->cosine[j], self->sine[j]);

    const double length = hypot(h[m], h[m + 1]);

    if (!isnormal(length))
        return false;
    self->cosine[m] = h[m] / length;
    self->sine[m] = h[m + 1] / length;
    h[m] = length;
    self->g[m + 1] = 0;
    rotate(self->g + m, self->cosine[m], self->sine[m]);
    self->m++;
    return true;
}

/* The coordinates in the basis of the best correction. False if they overflow. */
static bool find_correction(const firk_gmres *self, double *y)
{
    for (int i = self->m - 1; i >= 0; i--) {
        y[i] = self->g[i];
        for (int j = i + 1; j < self->m; j++)
            y[i] -= self->R[j][i] * y[j];
        y[i] /= self->R[i][i];
        if (!isfinite(y[i]))
            return false;
    }
    return true;
}

/* The m + 1 coordinates of its residual: g[m] e_m, rotated back. */
static void find_residual(const firk_gmres *self, double *r)
{
    r[self->m] = self->g[self->m];
    for (int j = self->m - 1; j >= 0; j--) {
        r[j] = 0;
        rotate(r + j, self->cosine[j], -self->sine[j]);
    }
}

/* Extends the basis, and lowers *size, the norm of the residual. HUGE_VAL is a breakdown. */
static firk_status run_cycle(firk_gmres *self, double target, double *size, int *iterations)
{
    while (*size > target && self->m < DIMENSION) {
        FIRK_TRY(self->apply(self->context, basis(self, self->m + 1), basis(self, self->m)));
        ++*iterations;
        if (!orthogonalize(self) || !triangularize(self)) {
            *size = HUGE_VAL;
            return FIRK_OK;
        }
        *size = fabs(self->g[self->m]);
    }
    return FIRK_OK;
}

static void start_cycle(firk_gmres *self, firk_block r, double size)
{
    self->m = 0;
    self->g[0] = size;
    firk_scale(self->space, 1, self->basis, 1 / size, r);
}

/* x += V y, plus the residual if asked. Returns false, and leaves x, if y overflows. */
static bool correct(firk_gmres *self, firk_block x, bool first, bool with_residual)
{
    double y[DIMENSION + 1] = {0};
    double r[DIMENSION + 1];

    if (!find_correction(self, y))
        return false;
    find_residual(self, r);
    for (int j = 0; with_residual && j <= self->m; j++)
        y[j] += r[j];
    (first ? firk_combine : firk_combine_add)(
        self->space, x, (firk_coefficients){1, self->m + with_residual, y}, self->basis);
    return true;
}

static void restart(firk_gmres *self, double size)
{
    double r[DIMENSION + 1];

    find_residual(self, r);
    firk_combine(self->space, self->scratch, (firk_coefficients){1, self->m + 1, r}, self->basis);
    start_cycle(self, self->scratch, size);
}

/* sqrt(n), unless the user's vector has a norm of its own. A distributed one would pay to ask. */
static double size_over_norm(const firk_gmres *self, firk_block b, double size)
{
    const firk_space *space = self->space;

    if (space->contiguous || !space->arrays || !firk_block_exists(self->weights) || !isnormal(size))
        return sqrt((double)space->n);

    const double norm = firk_norm(space, 1, b, self->weights);

    return isnormal(norm) ? size / norm : sqrt((double)space->n);
}

firk_status firk_gmres_solve(firk_gmres *gmres, firk_block x, firk_block b, firk_block weights,
                             double tolerance, int restarts, firk_gmres_report *report)
{
    gmres->weights = weights;

    double size = sqrt(dot(gmres, b, b));
    const double root_n = size_over_norm(gmres, b, size);
    const double target = tolerance * root_n;
    bool has_x = false;

    *report = (firk_gmres_report){0};
    for (int cycle = 0; cycle <= restarts && isnormal(size) && size > target; cycle++) {
        if (cycle == 0)
            start_cycle(gmres, b, size);
        else
            restart(gmres, size);
        FIRK_TRY(run_cycle(gmres, target, &size, &report->iterations));

        const bool is_short = size <= target && report->iterations <= SHORT_SOLVE;

        if (isfinite(size) && correct(gmres, x, !has_x, gmres->near_identity && is_short))
            has_x = true;
        else
            size = HUGE_VAL;
    }
    report->residual = isfinite(size) ? size / root_n : HUGE_VAL;
    if (!has_x && gmres->near_identity && isfinite(size))
        firk_copy(gmres->space, 1, x, b);
    else if (!has_x)
        firk_zero(gmres->space, 1, x);
    return FIRK_OK;
}
