/*
 * Rounding gives a singular matrix A a tiny pivot where it should have a zero, and no threshold on
 * pivots tells that from bad scaling. Iterative refinement does. With factors F, it solves A e = 0
 * by e <- e - inv(F) A e, which gains many digits a step if A is regular, and can never remove a
 * null vector. Scaling the rows or the columns of A does not change its rate.
 *
 * A regular pencil can be singular to working precision at one shift: a long step loses sigma M in
 * the rounding of a stiff J, and a short one loses J in sigma M. So other shifts are tried too.
 */
#include "linear/direct/regularity.h"

#include "base/simd.h"
#include "model/mass.h"
#include "model/probe.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The rate is about eps times the condition number of the best scaling, so this allows 1e13. */
static const double slowest_rate = 1e-3;

/* Well within those 13 digits, so that no range of good shifts is skipped. */
static const double shift_ratio = 1e6;

enum {
    /* Up and down by turns: 30 decades either way. */
    OTHER_SHIFTS = 10,
    /* A test takes three solves, so this keeps its cost near 1%. */
    SOLVES_BETWEEN_TESTS = 500,
    /* Two for e, and those that the first group of shifts may own. */
    COLUMNS = 2 + 2 * FIRK_LANES,
    /* On a null vector the rate is a ratio of rounding errors, which may be small once by luck. */
    GOOD_STEPS = 2,
    /* The first steps may only bring e to the natural scales of the unknowns. */
    MOST_STEPS = GOOD_STEPS + 2
};

/* A = sigma M - J for sigma = re + i im, whose factors are the first that `direct` holds. */
typedef struct {
    const firk_pencil *pencil;
    firk_direct *direct;
    double re, im;
} factored;

/* out = A e. A complex vector is two columns. */
static void multiply(const factored *A, double *out, const double *e, size_t stride)
{
    const firk_pencil *pencil = A->pencil;
    const firk_pattern *pattern = &pencil->pattern;

    memset(out, 0, 2 * stride * sizeof *out);
    for (int j = 0; j < pattern->n; j++)
        for (int p = pattern->start[j]; p < pattern->start[j + 1]; p++) {
            const double re = A->re * pencil->M[p] - pencil->J[p];
            const double im = A->im * pencil->M[p];

            out[pattern->row[p]] += re * e[j] - im * e[stride + j];
            out[stride + pattern->row[p]] += re * e[stride + j] + im * e[j];
        }
}

/* An irregular right-hand side, in which each row has the size of that row of A. */
static void excite(const factored *A, double *out, size_t stride)
{
    const firk_pencil *pencil = A->pencil;
    const double shift = fabs(A->re) + fabs(A->im);

    memset(out, 0, 2 * stride * sizeof *out);
    for (int p = 0; p < firk_pattern_size(&pencil->pattern); p++)
        out[pencil->pattern.row[p]] += shift * fabs(pencil->M[p]) + fabs(pencil->J[p]);
    for (int i = 0; i < pencil->pattern.n; i++)
        out[i] *= firk_probe_scatter(i);
}

/*
 * Scales e to a largest entry of `unit`, at *where, and returns its former size in that unit. With
 * a unit of 1, A e could repeat the very roundings of the factorization, and so seem to agree.
 */
static double normalize(int n, double *e, size_t stride, int *where)
{
    const double unit = 0.7390851332151607;
    double size = 0;

    for (int i = 0; i < n; i++) {
        const double entry = fabs(e[i]) + fabs(e[stride + i]);

        if (!isfinite(entry))
            return HUGE_VAL;
        if (entry > size) {
            size = entry;
            *where = i;
        }
    }
    size /= unit;
    for (int i = 0; size > 0 && i < n; i++) {
        e[i] /= size;
        e[stride + i] /= size;
    }
    return size;
}

static size_t stride_of(const firk_pencil *pencil)
{
    return ((size_t)pencil->pattern.n + FIRK_LANES - 1) / FIRK_LANES * FIRK_LANES;
}

/* If not, *unknown is the largest entry of a null vector. */
static bool is_regular(const factored *A, double *work, int *unknown)
{
    const int n = A->pencil->pattern.n;
    const size_t stride = stride_of(A->pencil);
    double *e = work;
    double *r = work + 2 * stride;
    int good = 0;

    /* A first solve magnifies a null vector by 1 / eps. */
    excite(A, r, stride);
    firk_direct_solve_first(A->direct, r, stride);
    memcpy(e, r, 2 * stride * sizeof *e);

    double rate = normalize(n, e, stride, unknown);

    for (int step = 0; step < MOST_STEPS && good < GOOD_STEPS && isfinite(rate); step++) {
        multiply(A, r, e, stride);
        firk_direct_solve_first(A->direct, r, stride);
        for (size_t i = 0; i < 2 * stride; i++)
            e[i] -= r[i];
        rate = normalize(n, e, stride, unknown);
        good = rate <= slowest_rate ? good + 1 : 0;
    }
    return good == GOOD_STEPS;
}

/* FIRK_RETRY if A is singular at all of them. Leaves other factors in its place. */
static firk_status try_other_shifts(factored A, firk_model *model, double *work)
{
    const double re = A.re, im = A.im;
    int unknown = 0;

    for (int k = 0; k < OTHER_SHIFTS; k++) {
        const int rung = k / 2 + 1;
        const double scale = pow(shift_ratio, k % 2 ? -rung : rung);

        A.re = scale * re;
        A.im = scale * im;
        if (!isnormal(A.re) || (im != 0 && !isnormal(A.im)))
            continue;
        model->counts[FIRK_FACTORIZATIONS]++;

        const firk_status status = firk_direct_factor(A.direct, &(firk_shifts){1, {A.re}, {A.im}});

        if (status == FIRK_OK ? is_regular(&A, work, &unknown) : status != FIRK_RETRY)
            return status;
    }
    return FIRK_RETRY;
}

static firk_status test(const factored *A, firk_model *model, double *work,
                        const firk_shifts *shifts)
{
    int unknown = 0;

    if (is_regular(A, work, &unknown))
        return FIRK_OK;

    const firk_status status = try_other_shifts(*A, model, work);

    if (status == FIRK_RETRY)
        return firk_retry(
            &model->error, FIRK_ERR_SINGULAR,
            "the Newton matrix is singular for every step size: the equations do not "
            "determine unknown %d, as when a pressure or a potential is fixed only up "
            "to a constant, or a constraint is redundant",
            unknown);
    FIRK_TRY(status);
    model->counts[FIRK_FACTORIZATIONS] += shifts->count;
    return firk_direct_factor(A->direct, shifts);
}

firk_status firk_factor_regular(firk_regularity *regularity, firk_model *model, firk_direct *direct,
                                const firk_pencil *pencil, const firk_shifts *shifts)
{
    const long solves = model->counts[FIRK_LINEAR_SOLVES];

    FIRK_TRY(firk_direct_factor(direct, shifts));
    if (!model->mass || !model->mass->singular || solves < regularity->next_test)
        return FIRK_OK;
    if (!regularity->work)
        regularity->work = calloc(COLUMNS * stride_of(pencil), sizeof *regularity->work);
    if (!regularity->work)
        return firk_no_memory(&model->error, "the test of the Newton matrix");
    FIRK_TRY(test(&(factored){pencil, direct, shifts->re[0], shifts->im[0]}, model,
                  regularity->work, shifts));
    regularity->next_test = solves + SOLVES_BETWEEN_TESTS;
    return FIRK_OK;
}

void firk_regularity_free(firk_regularity *regularity)
{
    free(regularity->work);
    *regularity = (firk_regularity){0};
}
